//! Prints the tables of streams in docs/benchmarks.md: `cargo bench -p emd-core --bench stream`.

use std::hint::black_box;
use std::time::Instant;

use emd_core::ndarray::s;
use emd_core::{Emd, Knots, Result, Stop};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

const IMFS: usize = 6;

fn noise() -> impl Iterator<Item = f64> {
    StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(0))
}

fn settings() -> Emd {
    Emd::new().imfs(IMFS).threads(1)
}

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    black_box(work()?);
    Ok(start.elapsed().as_secs_f64())
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    *values.select_nth_unstable_by((values.len() as f64 * share) as usize, f64::total_cmp).1
}

/// It runs first, while the process's peak is still that of the stream.
fn memory() -> Result<()> {
    let (mut stream, mut source) = (settings().stream()?, noise());
    for _ in 0..100_000_000 / 4000 {
        stream.push(&source.by_ref().take(4000).collect::<Vec<_>>())?;
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown on this system");
    println!("Peak memory of the process after 1e8 samples: {}\n", peak.trim());
    Ok(())
}

fn throughput(signal: &[f64]) -> Result<()> {
    let (mut batch, mut streamed) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..15 {
        batch = batch.min(seconds(|| settings().decompose(signal))?);
        let mut stream = settings().stream()?;
        streamed = streamed.min(seconds(|| {
            signal.chunks(4096).try_for_each(|chunk| stream.push(chunk).map(drop))?;
            stream.finish()
        })?);
    }
    let rate = |time: f64| signal.len() as f64 / time / 1e6;
    println!("Million samples a second: {:.2} in a batch, {:.2} in chunks of 4096\n", rate(batch), rate(streamed));
    Ok(())
}

fn latency(signal: &[f64]) -> Result<()> {
    println!("| Call | Median, µs | 99th percentile, µs |\n|---|--:|--:|");
    let (early, later) = signal.split_at(50_000);
    for (name, chunk, view) in [("push of 1", 1, false), ("push of 64", 64, false), ("provisional view", 64, true)] {
        let (mut stream, mut times) = (settings().stream()?, Vec::new());
        stream.push(early)?;
        for chunk in later.chunks(chunk).take(if view { 3000 } else { 100_000 }) {
            let push = seconds(|| stream.push(chunk))?;
            times.push(1e6 * if view { seconds(|| stream.provisional())? } else { push });
        }
        println!("| {name} | {:.2} | {:.1} |", quantile(&mut times, 0.5), quantile(&mut times, 0.99));
    }
    println!();
    Ok(())
}

/// For each IMF, in its own mean periods: the delay, and how far from the newest sample the
/// provisional values still differ from the final ones.
fn delays(name: &str, emd: &Emd, signal: &[f64]) -> Result<()> {
    const LIMITS: [f64; 4] = [0.01, 1e-6, 1e-12, 0.0];
    let (batch, mut stream) = (emd.decompose(signal)?, emd.stream()?);
    let count = batch.imf_count();
    let mut found = vec![[const { Vec::new() }; 5]; count];
    let mut newest = vec![Vec::new(); count];
    stream.push(&signal[..50_000])?;
    for chunk in signal[50_000..250_000].chunks(211) {
        stream.push(chunk)?;
        let view = stream.provisional()?;
        for (imf, lists) in found.iter_mut().enumerate() {
            let exact = batch.imfs().slice_move(s![imf, view.start(imf) as usize..]);
            let errors: Vec<f64> =
                view.row(imf).iter().zip(exact).map(|(guess, exact)| (guess - exact).abs()).collect();
            newest[imf].extend(errors.last().map(|error| error * error));
            lists[4].push(errors.len() as f64);
            for (list, limit) in lists.iter_mut().zip(LIMITS) {
                list.push(errors.iter().skip_while(|&&error| error <= limit).count() as f64);
            }
        }
    }
    for (imf, lists) in found.iter_mut().enumerate() {
        let period = batch.stats()[imf].mean_period().unwrap_or(f64::NAN);
        let cells = lists.each_mut().map(|list| format!("{:.1}", quantile(list, 0.5) / period)).join(" | ");
        let power = batch.imfs().row(imf).pow2().mean().unwrap_or(f64::NAN);
        let error = (newest[imf].iter().sum::<f64>() / newest[imf].len() as f64 / power).sqrt();
        println!("| {name} | {} | {period:.1} | {error:.2} | {cells} |", imf + 1);
    }
    Ok(())
}

fn main() -> Result<()> {
    memory()?;
    let signal: Vec<f64> = noise().take(1_000_000).collect();
    throughput(&signal)?;
    latency(&signal)?;
    let tones: Vec<f64> =
        (0..300_000).map(|t| [0.7, 0.17, 0.04].map(|speed| (speed * f64::from(t)).sin()).iter().sum()).collect();
    println!("| Signal | IMF | Period | Causal error | Within 0.01 | 1e-6 | 1e-12 | Same bits | Delay |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    delays("noise", &settings(), &signal)?;
    delays("three tones", &settings().imfs(3), &tones)?;
    delays("noise, 3 sifts", &settings().stop(Stop::Fixed(3)), &signal)?;
    delays("noise, knots on the sites", &settings().knots(Knots::Sites), &signal)?;
    delays("noise, order 3", &settings().order(3), &signal)
}
