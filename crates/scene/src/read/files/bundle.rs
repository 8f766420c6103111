//! A model's files as one, to be stored or sent: a signature, a version, and each file's path and bytes, both
//! after their length. Numbers are 32-bit and little-endian. The model comes first.

use std::rc::Rc;

use super::Bytes;

const SIGNATURE: &[u8] = b"\x89Oriel\r\n";
const VERSION: u32 = 1;

pub struct Bundle(pub(super) Vec<(String, Bytes)>);

pub fn is_bundle(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE)
}

fn before_file(path: &str, length: usize) -> Vec<u8> {
    let lengths = [path.len(), length].map(|length| (length as u32).to_le_bytes());
    [&lengths[0], path.as_bytes(), &lengths[1]].concat()
}

impl Bundle {
    /// Each file's path and bytes, with the model first.
    pub fn new(files: Vec<(String, Bytes)>) -> Self {
        Self(files)
    }

    pub fn size(&self) -> usize {
        let mut size = 0;
        self.write(|piece| size += piece.len());
        size
    }

    /// Gives its bytes piece by piece. [`crate::read::read`] takes them as it takes any model file.
    pub fn write(&self, mut write: impl FnMut(&[u8])) {
        write(&[SIGNATURE, &VERSION.to_le_bytes()].concat());
        for (path, bytes) in &self.0 {
            write(&before_file(path, bytes.len()));
            write(bytes);
        }
    }

    /// What goes before a file of so many bytes to make it a bundle.
    pub fn start_of_one(path: &str, length: usize) -> Vec<u8> {
        [SIGNATURE, &VERSION.to_le_bytes(), &before_file(path, length)].concat()
    }

    pub(super) fn read(bytes: &[u8]) -> Result<Self, String> {
        fn number(rest: &mut &[u8]) -> Option<u32> {
            Some(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?))
        }
        fn field<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
            let length = number(rest)?;
            rest.split_off(..length as usize)
        }
        let mut rest = &bytes[SIGNATURE.len()..];
        if number(&mut rest).is_some_and(|version| version > VERSION) {
            return Err("it was saved by a newer version of Oriel. Reload the page.".into());
        }
        let mut files = Vec::new();
        while files.is_empty() || !rest.is_empty() {
            let (path, bytes) = field(&mut rest).zip(field(&mut rest)).ok_or("it is cut short.")?;
            files.push((String::from_utf8_lossy(path).into(), Rc::new(bytes.into())));
        }
        Ok(Self(files))
    }
}
