//! Niantic's SPZ: six streams of quantised values, together in one gzip up to version 3, and each in its own zstd
//! frame from version 4.

use std::{borrow::Cow, f32::consts::FRAC_1_SQRT_2};

use glam::{Quat, Vec3};
use oriel_scene::{ColourSpace, Gaussian, SplatPacker, Up};
use ruzstd::decoding::FrameDecoder;

use crate::capture::{Capture, check_count, coefficients, cut_short};
use crate::numbers::{Codebook, codebook, exp, f16_at, from_smallest_three, look_up, three, u32_at};
use crate::{gzip, staging::Axes};

pub const SIGNATURE: &[u8] = b"NGSP";
const HEADER: usize = 16;
const HEADER_FROM_VERSION_4: usize = 32;
const STREAMS: [&str; 6] = ["positions", "opacities", "colours", "scales", "rotations", "harmonics"];
/// A colour's byte holds its coefficient of degree 0 times this, which leaves room beyond black and white.
const COLOUR_SCALE: f32 = 0.15;
const COORDINATE_SYSTEM_EXTENSION: u32 = 0xADBE_0003;
/// Bytes after the streams of a gzip that are searched for it.
const EXTENSIONS_SEARCHED: usize = 4096;

pub struct Header {
    version: u32,
    pub count: usize,
    pub degree: usize,
    fractional_bits: u8,
    is_antialiased: bool,
    has_extensions: bool,
}

pub fn read(bytes: &[u8]) -> Result<Capture, String> {
    let mut capture = Capture::new(Header::of(bytes)?.degree, ColourSpace::Srgb);
    // The specification says +y, though many converters leave a PLY's axes as they were.
    capture.axes = push_all(bytes, &mut capture.packer)?.unwrap_or(Axes::usually(Up::Y));
    Ok(capture)
}

/// Gives its axes, if it states them.
pub fn push_all(file: &[u8], packer: &mut SplatPacker) -> Result<Option<Axes>, String> {
    let header = Header::of(file)?;
    let lengths = header.strides().map(|stride| stride * header.count);
    let end = HEADER + lengths.iter().sum::<usize>();
    // A server that calls the file's own gzip its content encoding has the browser inflate it.
    let bytes: Cow<[u8]> =
        if gzip::is_gzip(file) { gzip::inflate(file, end + EXTENSIONS_SEARCHED)?.into() } else { file.into() };
    let unzstded;
    let (mut rest, extensions) = if header.version < 4 {
        bytes
            .split_at_checked(end)
            .map(|(data, after)| (&data[HEADER..], after))
            .ok_or_else(|| cut_short(bytes.len(), end as u64))?
    } else {
        unzstded = decode_frames(&bytes, lengths)?;
        (&unzstded.0[..], unzstded.1)
    };
    let decoder = Decoder {
        streams: lengths.map(|length| rest.split_off(..length).unwrap_or_default()),
        version: header.version,
        harmonic_bytes: header.strides()[5],
        unit: 0.5_f32.powi(header.fractional_bits.into()),
        scales: codebook(|byte| exp(byte / 16.0 - 10.0)),
        colours: codebook(|byte| 0.5 + Gaussian::SH_C0 * (byte / 255.0 - 0.5) / COLOUR_SCALE),
    };
    packer.antialiased |= header.is_antialiased;
    let mut gaussian = Gaussian::default();
    (0..header.count).for_each(|index| decoder.push(index, &mut gaussian, packer));
    Ok(stated_axes(extensions).filter(|_| header.has_extensions))
}

impl Header {
    pub fn of(file: &[u8]) -> Result<Self, String> {
        let bytes: Cow<[u8]> = if gzip::is_gzip(file) { gzip::start(file)?.into() } else { file.into() };
        if !bytes.starts_with(SIGNATURE) {
            return Err("it is compressed, but what it holds is not SPZ. Unpack it first.".into());
        }
        let bytes = bytes.get(..HEADER).ok_or("it is cut short within its header.")?;
        let (version, degree, fractional_bits, flags) = (u32_at(bytes, 4), bytes[12].into(), bytes[13], bytes[14]);
        if !(1..=4).contains(&version) {
            return Err(format!("it is SPZ version {version}, and only versions 1 to 4 can be read."));
        }
        let count = check_count(u32_at(bytes, 8).into())?;
        if degree > 4 || fractional_bits > 31 {
            return Err(format!(
                "its header is damaged: harmonics of degree {degree}, and {fractional_bits} fractional bits."
            ));
        }
        Ok(Self {
            version,
            count,
            degree,
            fractional_bits,
            is_antialiased: flags & 1 != 0,
            has_extensions: flags & 2 != 0,
        })
    }

    /// Bytes for each splat, in each stream.
    fn strides(&self) -> [usize; 6] {
        let (position, rotation) = (if self.version == 1 { 6 } else { 9 }, if self.version < 3 { 3 } else { 4 });
        [position, 1, 3, 3, rotation, 3 * coefficients(self.degree)]
    }
}

/// The streams, one after another, and the extensions. A table gives each frame's length, packed and unpacked.
fn decode_frames(bytes: &[u8], lengths: [usize; 6]) -> Result<(Vec<u8>, &[u8]), String> {
    let header = bytes.get(..HEADER_FROM_VERSION_4).ok_or("it is cut short within its header.")?;
    let part = |from: u64, length: u64| match from.saturating_add(length) {
        end if end <= bytes.len() as u64 => Ok(&bytes[from as usize..end as usize]),
        end => {
            Err(format!("it is cut short: it has {} bytes, and needs at least {end}. Download it again.", bytes.len()))
        }
    };
    let table_start = u64::from(u32_at(header, 16));
    let table = part(table_start, 16 * u64::from(header[15]))?;
    let mut sizes = table.as_chunks().0.iter().map(|&size| u64::from_le_bytes(size));
    let (mut start, mut streams) = (table_start + table.len() as u64, Vec::new());
    for (name, length) in STREAMS.into_iter().zip(lengths).filter(|&(_, length)| length > 0) {
        let sizes = sizes.next().zip(sizes.next()).filter(|&(_, unpacked)| unpacked == length as u64);
        let (packed, _) =
            sizes.ok_or_else(|| format!("it is damaged: its {name} do not match its number of splats."))?;
        let (frame, filled) = (part(start, packed)?, streams.len());
        streams.reserve_exact(lengths.iter().sum::<usize>() - filled);
        streams.resize(filled + length, 0);
        if FrameDecoder::new().decode_all(frame, &mut streams[filled..]).ok() != Some(length) {
            return Err(format!("the zstd data of its {name} is damaged. Download it again."));
        }
        start += packed;
    }
    Ok((streams, bytes.get(HEADER_FROM_VERSION_4..table_start as usize).unwrap_or_default()))
}

/// Each extension is its type, its length and its bytes.
fn stated_axes(mut extensions: &[u8]) -> Option<Axes> {
    loop {
        let head = extensions.split_off(..8)?;
        let body = extensions.split_off(..u32_at(head, 4) as usize)?;
        if u32_at(head, 0) == COORDINATE_SYSTEM_EXTENSION {
            // From 1: LDB, RDB, LUB, RUB, LDF, RDF, LUF and RUF, and then eight more in which z is vertical.
            let system = u32_at(body.get(..4)?, 0).checked_sub(1).filter(|&system| system < 16)?;
            let up = [[Up::MinusY, Up::Y], [Up::MinusZ, Up::Z]][system as usize / 8][system as usize / 2 % 2];
            return Some(Axes { up, is_stated: true, faces_away: matches!(system, 6 | 7) });
        }
    }
}

struct Decoder<'a> {
    streams: [&'a [u8]; 6],
    version: u32,
    harmonic_bytes: usize,
    /// Of a position's fixed point.
    unit: f32,
    scales: Codebook,
    colours: Codebook,
}

impl Decoder<'_> {
    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn push(&self, index: usize, gaussian: &mut Gaussian, packer: &mut SplatPacker) {
        let [positions, opacities, colours, scales, rotations, harmonics] = self.streams;
        gaussian.centre = if self.version == 1 {
            three(|axis| f16_at(positions, 6 * index + 2 * axis))
        } else {
            let parts = positions[9 * index..][..9].as_chunks().0;
            let signed = |[low, middle, high]: [u8; 3]| i32::from_le_bytes([0, low, middle, high]) >> 8;
            three(|axis| signed(parts[axis]) as f32) * self.unit
        };
        gaussian.opacity = f32::from(opacities[index]) / 255.0;
        gaussian.colour = look_up(&self.colours, &colours[3 * index..][..3]);
        gaussian.scale = look_up(&self.scales, &scales[3 * index..][..3]);
        gaussian.rotation = Quat::from_array(if self.version < 3 {
            from_smallest_three(3, three(|axis| f32::from(rotations[3 * index + axis])) / 127.5 - 1.0)
        } else {
            let word = u32_at(rotations, 4 * index);
            let part =
                |shift: u32| f32::from_bits(((word >> shift & 511) as f32).to_bits() | word >> (shift + 9) << 31);
            from_smallest_three(word >> 30, Vec3::new(part(20), part(10), part(0)) * (FRAC_1_SQRT_2 / 511.0))
        });
        let stored = &harmonics[index * self.harmonic_bytes..][..self.harmonic_bytes];
        for (value, &byte) in gaussian.harmonics.as_flattened_mut().iter_mut().zip(stored) {
            *value = f32::from(byte) / 128.0 - 1.0;
        }
        packer.push(gaussian);
    }
}
