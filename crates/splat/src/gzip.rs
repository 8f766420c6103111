//! The gzip container (RFC 1952).

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};
use oriel_scene::read::{limits, zip};

use crate::numbers::{u16_at, u32_at};

/// Deflate cannot shrink anything by more.
const BEST_RATIO: usize = 1032;
const CUT_SHORT: &str = "it is cut short within its gzip data. Download it again.";
const DAMAGED: &str = "its gzip data is damaged. Download it again.";

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B, 8])
}

/// Enough of what it holds to tell what that is.
pub fn start(bytes: &[u8]) -> Result<Vec<u8>, String> {
    inflate(bytes, 32)
}

pub fn whole(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let declared = u32_at(bytes, bytes.len().checked_sub(4).ok_or(CUT_SHORT)?) as usize;
    // The end of a file that is cut short declares anything at all.
    let inflated = inflate(bytes, declared.min(limits::LARGEST_MODEL) + 1)?;
    limits::check_bytes(inflated.len() as u64).map(|()| inflated)
}

/// What it holds, or the first `most` bytes of that.
pub fn inflate(bytes: &[u8], most: usize) -> Result<Vec<u8>, String> {
    let deflated = after_header(bytes).ok_or(CUT_SHORT)?;
    let mut inflated = vec![0; most.min(deflated.len().saturating_mul(BEST_RATIO))];
    let (mut state, mut rest, mut length) = (Box::<DecompressorOxide>::default(), deflated, 0);
    loop {
        // Piece by piece, since browsers optimise WebAssembly only between calls.
        let piece = &rest[..rest.len().min(1 << 16)];
        let flags = inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF | inflate_flags::TINFL_FLAG_HAS_MORE_INPUT;
        let (status, read, written) = decompress(&mut state, piece, &mut inflated, length, flags);
        (rest, length) = (&rest[read..], length + written);
        match status {
            TINFLStatus::NeedsMoreInput if rest.is_empty() => return Err(CUT_SHORT.into()),
            TINFLStatus::NeedsMoreInput => {}
            TINFLStatus::HasMoreOutput => return Ok(inflated),
            TINFLStatus::Done if rest.len() < 4 => return Err(CUT_SHORT.into()),
            TINFLStatus::Done if u32_at(rest, 0) == zip::crc32(&inflated[..length]) => {
                inflated.truncate(length);
                return Ok(inflated);
            }
            _ => return Err(DAMAGED.into()),
        }
    }
}

fn after_header(bytes: &[u8]) -> Option<&[u8]> {
    let [has_checksum, has_extra, has_name, has_comment] =
        [2, 4, 8, 16].map(|bit| bytes.get(3).is_some_and(|flags| flags & bit != 0));
    let mut rest = bytes.get(10..)?;
    if has_extra {
        rest = rest.get(2 + usize::from(u16_at(rest.get(..2)?, 0))..)?;
    }
    for _ in 0..u8::from(has_name) + u8::from(has_comment) {
        rest = &rest[rest.iter().position(|&byte| byte == 0)? + 1..];
    }
    rest.get(if has_checksum { 2 } else { 0 }..)
}
