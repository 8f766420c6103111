//! Reads from files in memory, and unpacks what was read.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use glam::{Mat3, Vec3};
use oriel_scene::read::{Component, Draco, Host, Meshopt, Model, Source};
use oriel_scene::{ColourSpace, Gaussian, Packed, SplatPacker, SplatStream};

pub struct Memory<'a> {
    pub files: &'a [(&'a str, &'a [u8])],
    pub has_read_splats: bool,
}

impl Host for Memory<'_> {
    async fn file(&self, path: &str) -> Result<Vec<u8>, String> {
        self.files.iter().find(|(known, _)| *known == path).map(|(_, bytes)| bytes.to_vec()).ok_or("404".into())
    }

    fn has_read_splats(&self) -> bool {
        self.has_read_splats
    }

    async fn draco(&self, _: &[u8], _: &[(u32, Component)]) -> Result<Draco, String> {
        Err("only the browser has the decoder.".into())
    }

    async fn meshopt(&self, _: &[u8], _: Meshopt<'_>) -> Result<Vec<u8>, String> {
        Err("only the browser has the decoder.".into())
    }
}

pub fn finished<T>(reading: impl Future<Output = T>) -> T {
    match pin!(reading).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => panic!("files in memory never keep a reader waiting"),
    }
}

pub fn read_from(files: &[(&str, &[u8])], source: Source) -> Result<Model, String> {
    finished(oriel_splat::read(&Memory { files, has_read_splats: false }, source)).map(|read| read.model)
}

pub fn folder(files: &[(&str, &[u8])]) -> Result<Model, String> {
    read_from(files, Source::Folder { paths: files.iter().map(|(path, _)| path.to_string()).collect(), choice: 0 })
}

pub fn one(name: &str, bytes: impl AsRef<[u8]>) -> Result<Model, String> {
    folder(&[(name, bytes.as_ref())])
}

pub fn borrowed(files: &[(String, Vec<u8>)]) -> Vec<(&str, &[u8])> {
    files.iter().map(|(path, bytes)| (path.as_str(), &bytes[..])).collect()
}

#[track_caller]
pub fn assert_refused(outcome: Result<Model, String>, words: &[&str]) {
    let error = outcome.err().unwrap_or_else(|| panic!("it was read, though it should be refused for {words:?}"));
    assert!(words.iter().all(|word| error.contains(word)), "“{error}” lacks one of {words:?}");
}

/// A splat as it is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Unpacked {
    pub centre: Vec3,
    pub covariance: Mat3,
    pub opacity: f32,
    /// In the packer's steps, of which 510 go from black to white.
    pub colour: Vec3,
    pub harmonics: [f32; 45],
}

pub fn unpack(packed: &Packed) -> Vec<Unpacked> {
    let splats = packed.scene.splats.as_ref().unwrap();
    let read = |block: usize, start: usize, words: &mut [u32]| {
        words.copy_from_slice(&packed.blocks[block][start..][..words.len()]);
    };
    let unpack = |index: usize| {
        let (splat, mut words) = (packed.splat(index).unwrap(), vec![0; splats.words(SplatStream::Harmonics)]);
        splats.read(&read, SplatStream::Harmonics, index, &mut words);
        let harmonic = |nth: usize| {
            let Some(group) = words.as_chunks::<4>().0.get(nth / 15) else { return 0.0 };
            let (place, channel) = (nth / 3 % 5, nth % 3);
            let byte = if place == 4 { group[3] >> (8 * channel) } else { group[channel] >> (8 * place) };
            f32::from(byte as i8) * f32::from_bits(((group[3] >> 24) + (107 << 3)) << 20)
        };
        Unpacked {
            centre: splat.centre(),
            covariance: splat.axes() * splat.axes().transpose(),
            opacity: splat.opacity(),
            colour: [0, 10, 20].map(|shift| (splat.look[1] >> shift & 1023) as f32).into(),
            harmonics: std::array::from_fn(harmonic),
        }
    };
    (0..splats.count).map(unpack).collect()
}

pub fn packed(gaussians: &[Gaussian], degree: usize, colour_space: ColourSpace) -> Packed {
    let (mut packer, mut packed) = (SplatPacker::new(degree, colour_space), Packed::default());
    gaussians.iter().for_each(|gaussian| packer.push(gaussian));
    packed.add_splats(packer);
    packed
}

impl Unpacked {
    /// The largest differences of position, of shape relative to its size, of opacity, of colour and of a harmonic.
    pub fn errors(&self, other: &Self) -> [f32; 5] {
        let largest = |values: &[f32]| values.iter().fold(0.0, |most: f32, value| most.max(value.abs()));
        [
            self.centre.distance(other.centre),
            largest(&(self.covariance - other.covariance).to_cols_array()) / largest(&other.covariance.to_cols_array()),
            (self.opacity - other.opacity).abs(),
            (self.colour - other.colour).abs().max_element() / 510.0,
            largest(&std::array::from_fn::<_, 45, _>(|nth| self.harmonics[nth] - other.harmonics[nth])),
        ]
    }
}

/// As [`Unpacked::errors`]: for formats of floats, and for those of bytes.
pub const FINE: [f32; 5] = [1e-6, 0.07, 0.003, 0.003, 0.01];
pub const COARSE: [f32; 5] = [0.005, 0.15, 0.01, 0.01, 0.025];

#[track_caller]
pub fn assert_holds(model: &Model, expected: &[Gaussian], degree: usize, tolerances: [f32; 5]) {
    let splats = model.packed.scene.splats.as_ref().unwrap();
    assert_eq!((model.info.splats as usize, splats.degree), (expected.len(), degree));
    for (found, expected) in unpack(&model.packed).iter().zip(unpack(&packed(expected, degree, splats.colour_space))) {
        let errors = found.errors(&expected);
        assert!(
            errors.iter().zip(tolerances).all(|(error, most)| *error <= most),
            "{errors:?}: {found:?} for {expected:?}"
        );
    }
}
