//! Reads JSON into structs through one visitor, where serde's derive would compile a visitor for each struct.
//!
//! A field that is missing or null keeps its default, and one that is not known is passed over.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::{Index, Named, Size, Uri, Version};

/// Somewhere for a value to be put. `'a` is the life of the JSON's text.
pub trait Place<'a> {
    /// Called once the value is known not to be null.
    fn slot(&mut self) -> Slot<'_, 'a>;
}

pub enum Slot<'p, 'a> {
    Bool(&'p mut bool),
    F32(&'p mut f32),
    F64(&'p mut f64),
    Index(&'p mut Index),
    Size(&'p mut Size),
    Text(&'p mut String),
    Uri(&'p mut Uri<'a>),
    Version(&'p mut Version),
    List(&'p mut dyn List<'a>),
    Object(&'p mut dyn Object<'a>),
}

pub trait List<'a> {
    /// They are asked for in order. `None` is one too many.
    fn item(&mut self, index: usize) -> Option<&mut dyn Place<'a>>;
    fn count(&self) -> usize;
}

pub trait Object<'a> {
    fn field(&mut self, key: &str) -> Option<&mut dyn Place<'a>>;
}

pub fn read<'a>(json: &'a str, place: &mut dyn Place<'a>) -> serde_json::Result<()> {
    let mut reader = serde_json::Deserializer::from_str(json);
    Filler(place, false).deserialize(&mut reader)?;
    reader.end()
}

/// Defines structs whose fields are filled from the keys of the same names in camel case, or from a `#[key]`.
macro_rules! objects {
    ($($(#[doc = $doc:literal])* pub struct $name:ident $(<$life:lifetime>)? {
        $($(#[key = $key:literal])? pub $field:ident: $kind:ty,)+
    })+) => {$(
        $(#[doc = $doc])*
        #[derive(Default)]
        pub struct $name $(<$life>)? {
            $(pub $field: $kind,)+
        }

        impl<'a> $crate::read::gltf::json::place::Place<'a> for $name $(<$life>)? {
            fn slot(&mut self) -> $crate::read::gltf::json::place::Slot<'_, 'a> {
                $crate::read::gltf::json::place::Slot::Object(self)
            }
        }

        impl<'a> $crate::read::gltf::json::place::Object<'a> for $name $(<$life>)? {
            fn field(&mut self, key: &str) -> Option<&mut dyn $crate::read::gltf::json::place::Place<'a>> {
                const KEYS: &[&str] = &[$([$($key,)? stringify!($field)][0]),+];
                $crate::read::gltf::json::place::choose(key, KEYS, &mut [$(Some(&mut self.$field)),+])
            }
        }
    )+};
}
pub(crate) use objects;

#[inline(never)]
pub fn choose<'p, 'a>(
    key: &str,
    names: &[&str],
    fields: &mut [Option<&'p mut dyn Place<'a>>],
) -> Option<&'p mut dyn Place<'a>> {
    let in_camel_case = |name: &str| {
        let mut begins_word = false;
        let letters = name.bytes().filter_map(|letter| match std::mem::replace(&mut begins_word, letter == b'_') {
            _ if letter == b'_' => None,
            true => Some(letter.to_ascii_uppercase()),
            false => Some(letter),
        });
        letters.eq(key.bytes())
    };
    fields[names.iter().position(|&name| name == key || in_camel_case(name))?].take()
}

macro_rules! leaves {
    ($($slot:ident: $kind:ty),+) => {$(
        impl<'a> Place<'a> for $kind {
            fn slot(&mut self) -> Slot<'_, 'a> {
                Slot::$slot(self)
            }
        }
    )+};
}
leaves!(Bool: bool, F32: f32, F64: f64, Index: Index, Size: Size, Text: String, Uri: Uri<'a>, Version: Version);

impl<'a, T: Place<'a> + Default> Place<'a> for Option<T> {
    fn slot(&mut self) -> Slot<'_, 'a> {
        self.get_or_insert_default().slot()
    }
}

impl<'a, T: Place<'a>> Place<'a> for Box<T> {
    fn slot(&mut self) -> Slot<'_, 'a> {
        T::slot(self)
    }
}

impl<'a, T: Place<'a> + Default> Place<'a> for Vec<T> {
    fn slot(&mut self) -> Slot<'_, 'a> {
        self.clear();
        Slot::List(self)
    }
}

impl<'a, T: Place<'a> + Default> List<'a> for Vec<T> {
    fn item(&mut self, index: usize) -> Option<&mut dyn Place<'a>> {
        self.push(T::default());
        Some(self.get_mut(index)?)
    }

    fn count(&self) -> usize {
        self.len()
    }
}

impl<'a, T: Place<'a>, const N: usize> Place<'a> for [T; N] {
    fn slot(&mut self) -> Slot<'_, 'a> {
        Slot::List(self)
    }
}

impl<'a, T: Place<'a>, const N: usize> List<'a> for [T; N] {
    fn item(&mut self, index: usize) -> Option<&mut dyn Place<'a>> {
        Some(self.get_mut(index)?)
    }

    fn count(&self) -> usize {
        N
    }
}

impl<'a> Place<'a> for Named {
    fn slot(&mut self) -> Slot<'_, 'a> {
        Slot::Object(self)
    }
}

impl<'a> Object<'a> for Named {
    fn field(&mut self, key: &str) -> Option<&mut dyn Place<'a>> {
        Some(self.entry(key)?)
    }
}

/// A place, and whether that is in a list.
struct Filler<'p, 'a>(&'p mut dyn Place<'a>, bool);

impl Slot<'_, '_> {
    fn refuse<E: Error>(self, found: &'static str) -> Result<(), E> {
        let expected = match self {
            Self::Bool(_) => "true or false",
            Self::F32(_) | Self::F64(_) | Self::Index(_) | Self::Size(_) => "a number",
            Self::Text(_) | Self::Uri(_) | Self::Version(_) => "a string",
            Self::List(_) => "a list",
            Self::Object(_) => "an object",
        };
        Err(E::custom(format_args!("it has {found} instead of {expected}")))
    }
}

impl<'a> DeserializeSeed<'a> for Filler<'_, 'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, reader: D) -> Result<(), D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for Filler<'_, 'a> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a value")
    }

    /// Among a list's numbers, null is how JavaScript writes NaN.
    fn visit_unit<E: Error>(self) -> Result<(), E> {
        if !self.1 {
            return Ok(());
        }
        match self.0.slot() {
            slot @ (Slot::F32(_) | Slot::F64(_)) => slot.refuse("null"),
            _ => Ok(()),
        }
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        match self.0.slot() {
            Slot::Bool(slot) => *slot = value,
            other => other.refuse("true or false")?,
        }
        Ok(())
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        match self.0.slot() {
            Slot::F32(slot) => *slot = value as f32,
            Slot::F64(slot) => *slot = value,
            Slot::Index(slot) => *slot = value.into(),
            Slot::Size(slot) => *slot = value.try_into().map_err(E::custom)?,
            Slot::Version(slot) => slot.0 = (value as u32).to_string(),
            other => other.refuse("a number")?,
        }
        Ok(())
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<(), E> {
        match self.0.slot() {
            Slot::Text(slot) | Slot::Version(Version(slot)) => *slot = value.into(),
            Slot::Uri(slot) => slot.0 = Cow::Owned(value.into()),
            other => other.refuse("a string")?,
        }
        Ok(())
    }

    fn visit_borrowed_str<E: Error>(self, value: &'a str) -> Result<(), E> {
        let Slot::Uri(slot) = self.0.slot() else { return self.visit_str(value) };
        slot.0 = Cow::Borrowed(value);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<(), A::Error> {
        let list = match self.0.slot() {
            Slot::List(list) => list,
            other => return other.refuse("a list"),
        };
        let mut count = 0;
        while items.next_element_seed(Item(list, count))?.is_some() {
            count += 1;
        }
        if count != list.count() {
            return Err(Error::custom(format_args!("a list has {count} numbers, not {}", list.count())));
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> Result<(), A::Error> {
        let object = match self.0.slot() {
            Slot::Object(object) => object,
            other => return other.refuse("an object"),
        };
        let mut key = Uri::default();
        while fields.next_key_seed(Filler(&mut key, false))?.is_some() {
            match object.field(&key.0) {
                Some(place) => fields.next_value_seed(Filler(place, false))?,
                None => _ = fields.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}

/// The next of a list, which is added only if there is one.
struct Item<'p, 'a>(&'p mut dyn List<'a>, usize);

impl<'a> DeserializeSeed<'a> for Item<'_, 'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, reader: D) -> Result<(), D::Error> {
        match self.0.item(self.1) {
            Some(place) => Filler(place, true).deserialize(reader),
            None => reader.deserialize_ignored_any(IgnoredAny).map(drop),
        }
    }
}
