//! Takes EXIF and XMP out of JPEG, PNG and WebP files.

use std::borrow::Cow;

const EXIF: &[u8] = b"Exif\0\0";
const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED_XMP: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
pub const JPEG: &[u8] = b"\xFF\xD8\xFF";
pub const PNG: &[u8] = b"\x89PNG\r\n\x1A\n";

#[derive(Default)]
pub struct Container<'a> {
    /// The file without its EXIF. Browsers differ on which formats they turn upright, so none is given the chance.
    pub picture: Cow<'a, [u8]>,
    /// In TIFF's form.
    pub exif: Option<&'a [u8]>,
    /// A JPEG's standard packets, and then its extended ones.
    pub xmp: Vec<Cow<'a, [u8]>>,
    /// What follows a JPEG's end.
    pub trailer: &'a [u8],
}

impl<'a> Container<'a> {
    /// One that is damaged, or in another format, is left to the decoder as it is.
    pub fn read(bytes: &'a [u8]) -> Self {
        let known = match bytes {
            _ if bytes.starts_with(JPEG) => jpeg(bytes),
            _ if bytes.starts_with(PNG) => png(bytes),
            _ if bytes.starts_with(b"RIFF") => webp(bytes),
            _ => None,
        };
        known.unwrap_or(Self { picture: bytes.into(), ..Self::default() })
    }
}

fn jpeg(bytes: &[u8]) -> Option<Container<'_>> {
    const APP1: u8 = 0xE1;
    const START_OF_SCAN: u8 = 0xDA;
    const END: u8 = 0xD9;
    let (mut found, mut picture, mut pieces) = (Container::default(), bytes[..2].to_vec(), Vec::new());
    let (mut at, mut copied, mut has_scan) = (2, 2, false);
    // Passes over a scan's data, its restart markers, and any filler between segments.
    let is_marker = |pair: &[u8]| pair[0] == 0xFF && !matches!(pair[1], 0 | 1 | 0xD0..=0xD8 | 0xFF);
    while let Some(skipped) = bytes[at..].windows(2).position(is_marker) {
        at += skipped;
        let marker = bytes[at + 1];
        if marker == END {
            found.trailer = &bytes[at + 2..];
            break;
        }
        let end = at + 2 + usize::from(u16::from_be_bytes(*bytes[at + 2..].first_chunk()?));
        let body = bytes.get(at + 4..end)?;
        has_scan |= marker == START_OF_SCAN;
        if marker == APP1 {
            found.exif = found.exif.or(body.strip_prefix(EXIF));
            found.xmp.extend(body.strip_prefix(XMP).map(Cow::from));
            pieces.extend(body.strip_prefix(EXTENDED_XMP).and_then(|piece| piece.split_at_checked(40)));
            picture.extend_from_slice(&bytes[copied..at]);
            copied = end;
        }
        at = end;
    }
    picture.extend_from_slice(&bytes[copied..bytes.len() - found.trailer.len()]);

    // Each piece begins with its packet's digest, that packet's length and its own offset, so they sort into place.
    pieces.sort_unstable_by_key(|(header, _)| *header);
    pieces.dedup_by_key(|(header, _)| *header);
    let names = |packet: &[u8], digest: &[u8]| packet.windows(digest.len()).any(|word| word == digest);
    let mut extended: Vec<_> = pieces.chunk_by(|a, b| a.0[..32] == b.0[..32]).collect();
    // An editor may leave an old packet behind. The standard one names the one that counts.
    if let Some(named) = extended.iter().find(|it| found.xmp.first().is_some_and(|main| names(main, &it[0].0[..32]))) {
        extended = vec![named];
    }
    found.xmp.extend(extended.iter().map(|packet| packet.iter().flat_map(|piece| piece.1).copied().collect()));
    has_scan.then_some(Container { picture: picture.into(), ..found })
}

fn png(bytes: &[u8]) -> Option<Container<'_>> {
    let mut at = PNG.len();
    loop {
        let length = u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize;
        let end = length.checked_add(at + 12)?;
        let chunk = bytes.get(at + 4..end)?;
        if let Some(exif) = chunk[..chunk.len() - 4].strip_prefix(b"eXIf") {
            let picture = [&bytes[..at], &bytes[end..]].concat().into();
            return Some(Container { picture, exif: Some(exif), ..Container::default() });
        }
        at = end;
    }
}

fn webp(bytes: &[u8]) -> Option<Container<'_>> {
    let mut at = 12;
    loop {
        let length = u32::from_le_bytes(*bytes.get(at + 4..)?.first_chunk()?) as usize;
        let body = bytes.get(at + 8..)?.get(..length)?;
        if bytes[at..].starts_with(b"EXIF") {
            // Decoders pass over chunks that they do not know.
            let picture = [&bytes[..at], b"JUNK", &bytes[at + 4..]].concat().into();
            let exif = Some(body.strip_prefix(EXIF).unwrap_or(body));
            return Some(Container { picture, exif, ..Container::default() });
        }
        at += 8 + length.next_multiple_of(2);
    }
}
