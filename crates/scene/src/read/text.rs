//! Lines, words and numbers of the text formats. They are read as bytes, since comments come in any code page.

use std::borrow::Cow;

/// Without a byte-order mark, and in UTF-8 if it was in UTF-16 or UTF-32.
pub fn plain(bytes: &[u8]) -> Cow<'_, [u8]> {
    let is_wide = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, ..] | [_, 0, ..]);
    if is_wide && let Ok(text) = oriel_space::decode_text(bytes) {
        return text.into_bytes().into();
    }
    let mut bytes = bytes;
    while let Some(rest) = bytes.strip_prefix("\u{FEFF}".as_bytes()) {
        bytes = rest;
    }
    bytes.into()
}

/// As [`plain`], of enough of a file to tell its format.
pub fn head(bytes: &[u8]) -> Cow<'_, [u8]> {
    plain(&bytes[..bytes.len().min(1 << 16)])
}

/// With plain spaces for the no-break and other ones that web pages and word processors leave. A file's name keeps
/// its own, so `names_a_file` is asked about each line's first word.
pub fn with_plain_spaces(bytes: &[u8], names_a_file: fn(&str) -> bool) -> Cow<'_, [u8]> {
    let is_odd =
        |letter: char| !letter.is_ascii() && letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}');
    let needs_it = |line: &[u8]| !line.is_ascii() && string(line).contains(is_odd);
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    if bytes.is_ascii() || !lines().any(needs_it) {
        return bytes.into();
    }
    let (mut plain, is_space) =
        (Vec::with_capacity(bytes.len()), |letter| letter == ' ' || letter == '\t' || is_odd(letter));
    for line in lines() {
        if !needs_it(line) {
            plain.extend(line);
            continue;
        }
        let line = string(line);
        let (words, end) = line.split_at(line.trim_end_matches(['\n', '\r']).len());
        plain.extend(
            match words.trim_matches(is_space).split_once(is_space) {
                Some((keyword, name)) if names_a_file(&keyword.to_ascii_lowercase()) => {
                    format!("{keyword} {}{end}", name.trim_start_matches(is_space))
                }
                _ => line.replace(is_odd, " "),
            }
            .bytes(),
        );
    }
    plain.into()
}

/// UTF-8 if it can be, and otherwise Latin-1.
pub fn string(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), Cow::from)
}

/// A word as an error shows it.
pub fn quoted(word: &[u8]) -> String {
    format!("“{}”", string(&word[..word.len().min(40)]))
}

/// Each line and its number. A line ends with LF, CRLF or CR.
pub fn lines(mut rest: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    (1..).map_while(move |number| {
        let line;
        (line, rest) = split_line(Some(rest).filter(|rest| !rest.is_empty())?);
        Some((number, line))
    })
}

pub fn split_line(text: &[u8]) -> (&[u8], &[u8]) {
    let (line, rest) =
        text.split_at(text.iter().position(|&byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len()));
    (line, rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default())
}

/// The number of the line that `rest`, which is the end of `text`, begins on.
pub fn line_at(text: &[u8], rest: &[u8]) -> usize {
    lines(&text[..text.len() - rest.len()]).count().max(1)
}

/// The first word, which is empty if there is none, and what follows it.
#[inline]
pub fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let text = &text[text.iter().position(|&byte| byte > b' ').unwrap_or(text.len())..];
    text.split_at(text.iter().position(|&byte| byte <= b' ').unwrap_or(text.len()))
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte <= b' ').filter(|word| !word.is_empty())
}

#[inline]
pub fn is(word: &[u8], keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword.as_bytes())
}

#[inline]
pub fn number(word: &[u8]) -> Result<f64, String> {
    str::from_utf8(word).ok().and_then(|word| word.parse().ok()).map_or_else(|| odd_number(word), Ok)
}

/// Exporters that follow the user's locale write decimal commas, and C libraries have many words for NaN.
#[cold]
fn odd_number(word: &[u8]) -> Result<f64, String> {
    let text = string(word).to_ascii_lowercase();
    if text.contains("1.#") || text.contains("nan(") {
        return Ok(f64::NAN);
    }
    text.replace(',', ".").replace('−', "-").parse().map_err(|_| match word {
        [] => "a number is missing. The file may be cut short.".into(),
        _ => format!("{} is not a number.", quoted(word)),
    })
}

/// Fills the start of `numbers` from the words of `text`, up to any comment, and says how many there were.
pub fn numbers(text: &[u8], numbers: &mut [f64]) -> Result<usize, String> {
    let mut count = 0;
    for (slot, word) in numbers.iter_mut().zip(words(text).take_while(|word| word[0] != b'#')) {
        *slot = number(word)?;
        count += 1;
    }
    Ok(count)
}
