//! What the readers need from outside: files, and the decoders that few files use.

/// Errors are phrases or sentences for the user.
pub trait Host {
    /// One of a [`super::Source::Folder`]'s paths, or a URI reference from a [`super::Source::Address`], where
    /// the empty one is the model itself. Refuses files over [`super::LARGEST_MODEL`].
    fn file(&self, path: &str) -> impl Future<Output = Result<Vec<u8>, String>>;

    /// Told how many models there are to choose from, before any is read, and so even if that fails.
    fn found(&self, _models: usize) {}

    /// Whether it will take the files to that reader instead. If not, the one that asks does what it can.
    fn hand_over(&self, _reader: super::Reader) -> bool {
        false
    }

    /// Whether the splats of this glTF file have been read already, so that only its meshes are wanted.
    fn has_read_splats(&self) -> bool {
        false
    }

    /// `attributes` are Draco's ids, each with the type that it is wanted in.
    fn draco(&self, bytes: &[u8], attributes: &[(u32, Component)]) -> impl Future<Output = Result<Draco, String>>;

    fn meshopt(&self, bytes: &[u8], layout: Meshopt) -> impl Future<Output = Result<Vec<u8>, String>>;
}

pub struct Draco {
    pub vertices: usize,
    /// `None` for a point cloud.
    pub indices: Option<Vec<u32>>,
    /// In the order that they were asked for, with no padding.
    pub attributes: Vec<Vec<u8>>,
}

/// The fields of `EXT_meshopt_compression`, which are known to suit each other.
#[derive(Clone, Copy, Debug)]
pub struct Meshopt<'a> {
    pub count: usize,
    pub stride: usize,
    pub mode: &'a str,
    pub filter: &'a str,
}

/// A number as files store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl Component {
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// What stands for 1 where it holds a fraction.
    pub fn full_scale(self) -> f64 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::I32 => i32::MAX.into(),
            Self::U32 => u32::MAX.into(),
            Self::F32 | Self::F64 => 1.0,
        }
    }

    /// The little-endian number that `bytes` begin with, if they are long enough.
    #[inline]
    pub fn read(self, bytes: &[u8]) -> Option<f64> {
        Some(match self {
            Self::I8 => i8::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::U8 => u8::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::I16 => i16::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::U16 => u16::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::I32 => i32::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::U32 => u32::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::F32 => f32::from_le_bytes(*bytes.first_chunk()?).into(),
            Self::F64 => f64::from_le_bytes(*bytes.first_chunk()?),
        })
    }
}
