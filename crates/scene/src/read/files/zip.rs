//! Zip archives. A file in one is unpacked only if it is needed.

use std::sync::LazyLock;

use miniz_oxide::inflate::decompress_to_vec_with_limit;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder};

use super::Bytes;
use crate::read::{limits, text};

#[derive(Clone)]
pub struct Entry {
    archive: Bytes,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    encrypted: bool,
    checksum: u32,
}

pub fn is_zip(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..])
}

fn damaged<E>(_: E) -> String {
    "the zip is cut short or damaged. Download or pack it again.".into()
}

pub fn list(archive: &Bytes) -> Result<Vec<(String, Entry)>, String> {
    let opened = ZipArchive::from_slice(&archive[..]).map_err(damaged)?;
    let (mut records, mut entries) = (opened.entries(), Vec::new());
    while let Some(record) = records.next_entry().map_err(damaged)? {
        let path = text::string(record.file_path().as_bytes()).replace('\\', "/");
        let entry = Entry {
            archive: archive.clone(),
            place: record.wayfinder(),
            method: record.compression_method(),
            encrypted: record.flags().is_encrypted(),
            checksum: record.crc32(),
        };
        entries.extend((!path.ends_with('/')).then_some((path, entry)));
    }
    Ok(entries)
}

/// As zip and gzip have it, eight bytes at a time. The tables are made here, since they are 16 kB of a download that
/// holds them, and do not compress.
pub fn crc32(bytes: &[u8]) -> u32 {
    static TABLES: LazyLock<Vec<[u32; 256]>> = LazyLock::new(|| {
        let shifted = |byte: usize, bits| (0..bits).fold(byte as u32, |sum, _| (sum >> 1) ^ ((sum & 1) * 0xEDB8_8320));
        (0..8).map(|place| std::array::from_fn(|byte| shifted(byte, 64 - 8 * place))).collect()
    });
    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn add(mut sum: u32, bytes: &[u8], tables: &[[u32; 256]]) -> u32 {
        let ([a, b, c, d, e, f, g, h], (words, rest)) = (tables, bytes.as_chunks()) else { unreachable!() };
        for &word in words {
            let word = u64::from_le_bytes(word) ^ u64::from(sum);
            let at = |place: u32| usize::from((word >> (8 * place)) as u8);
            sum = a[at(0)] ^ b[at(1)] ^ c[at(2)] ^ d[at(3)] ^ e[at(4)] ^ f[at(5)] ^ g[at(6)] ^ h[at(7)];
        }
        rest.iter().fold(sum, |sum, &byte| (sum >> 8) ^ h[usize::from(sum as u8 ^ byte)])
    }
    !bytes.chunks(1 << 16).fold(!0, |sum, piece| add(sum, piece, &TABLES))
}

impl Entry {
    pub fn extract(&self) -> Result<Vec<u8>, String> {
        let size = self.place.uncompressed_size_hint();
        limits::check_bytes(size)?;
        let archive = ZipArchive::from_slice(&self.archive[..]).map_err(damaged)?;
        let packed = archive.get_entry(self.place).map_err(damaged)?.data();
        let bytes = match self.method {
            _ if self.encrypted => return Err("the zip needs a password. Unpack it first.".into()),
            CompressionMethod::STORE => packed.to_vec(),
            CompressionMethod::DEFLATE => decompress_to_vec_with_limit(packed, size as usize + 1).map_err(damaged)?,
            _ => return Err("the zip is compressed in an unusual way. Unpack it first.".into()),
        };
        if crc32(&bytes) == self.checksum { Ok(bytes) } else { Err(damaged(())) }
    }
}
