//! From bytes to UTF-8.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252,
};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{
    error::{Error, Result},
    input::Input,
    names::TIME_WORDS,
    options::ReadOptions,
    units::{among, words},
};

/// In Windows-1252, these are € … ‰ ™, the dashes, a fixed space, £ § © ® ° ± ² ³ µ · º and ×.
const SIGNS: &[u8] = b"\x80\x85\x89\x99\x96\x97\xa0\xa3\xa7\xa9\xae\xb0\xb1\xb2\xb3\xb5\xb7\xba\xd7";

/// The encodings of other scripts whose words for a time are known, from the most used to the least.
const COMMON: [&Encoding; 6] = [GBK, SHIFT_JIS, EUC_KR, BIG5, EUC_JP, WINDOWS_1251];

/// Text without its byte-order mark.
pub(crate) struct Text {
    pub(crate) bytes: Box<dyn Read + Send>,
    /// What it was decoded from. Without one, each line is UTF-8 or Windows-1252.
    pub(crate) encoding: Option<&'static Encoding>,
    /// What it may be in instead, if its few letters beyond ASCII do not settle that.
    pub(crate) rivals: Vec<&'static Encoding>,
}

impl Text {
    pub(crate) fn open(Input { head, mut bytes, .. }: Input, options: &ReadOptions) -> Result<Self> {
        let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
        let encoding = marked.or(options.text_encoding()).or_else(|| unmarked_utf16(&head));
        if encoding.is_none() && is_binary(&head) {
            return Err(binary());
        }
        let (encoding, rivals) = if encoding.is_none() { legacy(&head) } else { (encoding, Vec::new()) };
        if marked == Some(UTF_8) {
            bytes.read_exact(&mut [0; 3])?;
        }
        let encoding = encoding.filter(|&encoding| encoding != UTF_8);
        if encoding.is_some() {
            bytes = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(bytes));
        }
        Ok(Self { bytes, encoding, rivals })
    }
}

pub(crate) fn binary() -> Error {
    error!(Unsupported, "it holds binary data of no format that is read: export the signal as CSV or .npy")
}

/// Whether a byte is a control character that no text has.
pub(crate) fn is_control(byte: u8) -> bool {
    byte < 32 && !b"\t\n\r\x0c\x1a\x1b".contains(&byte)
}

/// Whether bytes have many control characters, or many that are neither ASCII nor UTF-8 and hardly
/// a number among them. Samples that stay in a narrow range need have no control character at all.
fn is_binary(head: &[u8]) -> bool {
    // Loggers pad a file with zeros.
    let head = head.iter().rposition(|&byte| byte != 0).map_or(head, |last| &head[..=last]);
    let share = |test: fn(u8) -> bool| head.iter().filter(|&&byte| test(byte)).count() as f64 / head.len() as f64;
    let is_number = |field: &&[u8]| {
        field.iter().any(u8::is_ascii_digit) && field.iter().all(|byte| b"0123456789.+-eE:/".contains(byte))
    };
    let numbers = head.split(|byte| b",;|\t \r\n\"".contains(byte)).filter(is_number).count();
    let legacy = str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    // A live source may have sent only its names so far.
    let is_heading = head.len() < 256 && head.ends_with(b"\n");
    share(is_control) > 0.04 || legacy && !is_heading && share(|byte| byte > 127) > 0.2 && 200 * numbers < head.len()
}

/// The encoding of text that is neither UTF-8 nor Windows-1252, and the rivals that its letters do not rule out.
///
/// Words of another script than Latin, which are runs of bytes beyond ASCII, show an encoding. Accented letters come one
/// or two at a time, and are too few to judge by. Signs such as ° and µ say nothing.
fn legacy(head: &[u8]) -> (Option<&'static Encoding>, Vec<&'static Encoding>) {
    /// Two Chinese or Japanese characters, or a short Cyrillic word.
    const MIN_RUN: usize = 4;
    /// The detector mistakes a third of the headers that have only four Chinese characters.
    const ENOUGH_BYTES: usize = 16;
    // A file may be UTF-8 but for a line that another program has added.
    let lines = head.split(|&byte| byte == b'\n');
    let foreign: Vec<&[u8]> =
        lines.filter(|line| str::from_utf8(line).is_err_and(|error| error.error_len().is_some())).collect();
    let is_word =
        |run: &[u8]| run.len() >= MIN_RUN && str::from_utf8(run).is_err() && run.iter().any(|&byte| byte != run[0]);
    let has_word = foreign.iter().any(|line| line.split(u8::is_ascii).any(is_word));
    let is_letter = |byte: &u8| *byte > 127 && !SIGNS.contains(byte);
    let letters = foreign.iter().flat_map(|line| *line).filter(|byte| is_letter(byte)).count();
    if !has_word && letters < 2 {
        return (None, Vec::new());
    }
    let names = foreign[0];
    let possible = || {
        COMMON
            .into_iter()
            .filter_map(|own| Some((own, own.decode_without_bom_handling_and_without_replacement(names)?)))
    };
    let names_time = |text: &str| words(text).iter().any(|word| !word.is_ascii() && among(word, TIME_WORDS));
    if let Some((encoding, _)) = possible().find(|(_, text)| names_time(text)) {
        return (Some(encoding), Vec::new());
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(head, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // In Shift-JIS and Big5, the second byte of a character can be ASCII.
    let is_two_characters = |bytes: &[u8]| bytes.chunks(2).all(|pair| pair[0] > 127 && pair[1] >= b'@');
    let has_characters =
        !guess.is_single_byte() && foreign.iter().any(|line| line.windows(MIN_RUN).any(is_two_characters));
    let differs = |line: &&[u8]| guess.decode(line).0 != WINDOWS_1252.decode(line).0;
    let is_scant = foreign.iter().flat_map(|line| *line).filter(|byte| !byte.is_ascii()).count() < ENOUGH_BYTES;
    // Without kana it also takes longer Chinese names for EUC-JP, which is far rarer.
    let has_kana = |text: &str| text.chars().any(|c| ('ぁ'..='ヺ').contains(&c));
    let is_chinese = guess == EUC_JP && possible().any(|(own, text)| own == GBK && !has_kana(&text));
    let guess = if is_chinese { GBK } else { guess };
    let rivals = |is_open: bool| {
        possible().map(|(own, _)| own).filter(|&own| is_open && own != guess && !own.is_single_byte()).collect()
    };
    match (guess == WINDOWS_1252, has_word || has_characters) {
        (true, is_word) => (None, rivals(is_word)),
        (false, true) => (Some(guess), rivals(is_scant || is_chinese)),
        (false, false) => (None, Vec::from_iter(foreign.iter().any(differs).then_some(guess))),
    }
}

/// In UTF-16, most of a table is printable ASCII with a zero byte beside each character.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly_ascii = |low: usize| {
        let is_ascii = |pair: &&[u8]| pair[1 - low] == 0 && matches!(pair[low], 9..=13 | 32..=126);
        let has_line = head.contains(&b'\n') || head.contains(&b'\r') || head.contains(&b',');
        has_line && head.chunks_exact(2).filter(is_ascii).count() * 20 > head.len() * 9
    };
    mostly_ascii(0).then_some(UTF_16LE).or(mostly_ascii(1).then_some(UTF_16BE))
}
