//! Formats that are known by their first bytes, only to be refused by name.

use super::Format;

pub(super) const FORMAT: Format = Format {
    recognises: |input| find(&input.head).is_some(),
    read: |input, _| {
        let (what, advice) = find(&input.head).unwrap_or_default();
        bail!(Unsupported, "it is {what}: {advice}")
    },
};

const EXPORT: &str = "export the signal as CSV or .npy";
const AS_EDF: &str = "export the recording as EDF";
const AS_WAV: &str = "convert it to WAV, for example with `ffmpeg -i FILE out.wav`";
const UNPACK: &str = "unpack it, and read a file from it";

/// How a format that people try starts, what it is, and what to do instead.
const FOREIGN: &[(&[&[u8]], &str, &str)] = &[
    (
        &[b"BZh1", b"BZh2", b"BZh3", b"BZh4", b"BZh5", b"BZh6", b"BZh7", b"BZh8", b"BZh9"],
        "compressed with bzip2",
        "unpack it, or pipe it in from `bzcat`",
    ),
    (&[b"\xfd7zXZ"], "compressed with xz", "unpack it, or pipe it in from `xzcat`"),
    (&[b"\x28\xb5\x2f\xfd"], "compressed with zstd", "unpack it, or pipe it in from `zstdcat`"),
    (&[b"7z\xbc\xaf", b"Rar!\x1a"], "a 7z or RAR archive", UNPACK),
    (&[b"\x89HDF"], "an HDF5 or NetCDF file", EXPORT),
    (&[b"CDF\x01", b"CDF\x02", b"CDF\x05"], "a NetCDF file", EXPORT),
    (&[b"PAR1\x15"], "a Parquet file", EXPORT),
    (&[b"ARROW1\0"], "an Arrow or Feather file", EXPORT),
    (&[b"\x80\x04\x95", b"\x80\x05\x95"], "a Python pickle", EXPORT),
    (&[b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"], "an R data file", EXPORT),
    (&[b"Octave-1-L", b"Octave-1-B"], "in Octave's binary format", "save it again with `save -v7`"),
    (&[b"TDSm", b"TDSh"], "a LabVIEW TDMS file", EXPORT),
    (&[b"MDF     "], "an ASAM MDF file", EXPORT),
    (&[b":WFMP"], "a Tektronix ISF waveform", EXPORT),
    (&[b"SQLite format"], "an SQLite database", EXPORT),
    (&[b"SIMPLE  ="], "a FITS file", EXPORT),
    (&[b"Brain Vision ", b"BrainVision "], "a BrainVision header or marker file", AS_EDF),
    (&[b"GDF 1.", b"GDF 2."], "a GDF recording", AS_EDF),
    (&[b"[FileInfo]"], "a Persyst layout file", AS_EDF),
    (&[b"######## Neuralynx"], "a Neuralynx recording", EXPORT),
    (&[b"NEURALCD", b"NEURALSG", b"NEURALEV"], "a Blackrock recording", EXPORT),
    (&[b"ABF2", b"ABF \x00", b"ABF \x71"], "an Axon ABF recording", EXPORT),
    (&[b"acqApLfSy=", b"acqMnMaXaDw=", b"appVersion="], "a SpikeGLX header", EXPORT),
    (&[b"DIAEXTENDED"], "a DIAdem header", EXPORT),
    (&[b"ENVI\n", b"ENVI\r"], "an ENVI header", EXPORT),
    (&[b"NRRD000"], "an NRRD header", EXPORT),
    (&[b"DSET ", b"dset "], "a GrADS control file", EXPORT),
    (&[b"PDS_VERSION_ID"], "a PDS label", EXPORT),
    (&[b"%PDF-"], "a PDF document", EXPORT),
    (&[b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"], "a picture", EXPORT),
    (&[b"<?xml"], "an XML document", EXPORT),
    (&[b"<!DOCTYPE", b"<!doctype", b"<html", b"<HTML"], "a web page", EXPORT),
    (&[b"{\"", b"[{", b"{\n", b"{\r", b"[\n  {"], "JSON", EXPORT),
    (&[b"version https://git-lfs"], "a Git LFS pointer", "fetch the file itself with `git lfs pull`"),
    (&[b"fLaC"], "FLAC audio", AS_WAV),
    (&[b"OggS"], "Ogg audio", AS_WAV),
    (&[b"ID3\x03", b"ID3\x04"], "MP3 audio", AS_WAV),
    (&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"], "UTF-32 text", "save it as UTF-8"),
];

fn find(head: &[u8]) -> Option<(&'static str, &'static str)> {
    let head = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head);
    // Some recorders put their settings in JSON above a table, or name themselves in its title.
    let above_table = |what: &str| {
        let rows = head.split(|&byte| byte == b'\n').filter(|line| line.first().is_some_and(u8::is_ascii_digit));
        (what == "JSON" && head.get(1).is_some_and(u8::is_ascii_whitespace) || what.contains("BrainVision"))
            && rows.count() > 2
            && memchr::memmem::find(head, b"[Common ").is_none()
    };
    let known =
        FOREIGN.iter().find(|(tags, what, _)| tags.iter().any(|tag| head.starts_with(tag)) && !above_table(what));
    match known {
        Some(&(_, what, advice)) => Some((what, advice)),
        None if head.get(257..262) == Some(b"ustar") => Some(("a tar archive", UNPACK)),
        None => is_comtrade(head).then_some(("a COMTRADE configuration file", EXPORT)),
    }
}

/// Its second line counts the channels, as in `12,8A,4D`.
fn is_comtrade(head: &[u8]) -> bool {
    let line = head.split(|&byte| byte == b'\n').nth(1).and_then(|line| str::from_utf8(line).ok());
    let counts = || {
        let (total, rest) = line?.split_once(',')?;
        let (analog, digital) = rest.trim().strip_suffix('D')?.split_once("A,")?;
        let [total, analog, digital] = [total, analog, digital].map(|count| count.trim().parse::<u32>().ok());
        Some(total? == analog?.checked_add(digital?)?)
    };
    counts() == Some(true)
}
