//! XMP as a flat list of properties, whether they were written as attributes or as elements.

use quick_xml::{Reader, events::Event};

/// What follows `http://ns.google.com/photos/`, and the prefix by which it is asked for here.
const NAMESPACES: [(&str, &str); 7] = [
    ("1.0/depthmap", "GDepth"),
    ("1.0/image", "GImage"),
    ("1.0/container/item", "GItem"),
    ("dd/1.0/depthmap", "DepthMap"),
    ("dd/1.0/image", "Image"),
    ("dd/1.0/imagingmodel", "ImagingModel"),
    ("dd/1.0/item", "Item"),
];

struct Property {
    name: String,
    value: String,
    /// How many entries of lists have begun before it. The fields of one entry share it.
    entry: usize,
}

#[derive(Default)]
pub struct Xmp(Vec<Property>);

/// Some of the properties.
#[derive(Clone, Copy)]
pub struct Fields<'a>(&'a [Property]);

impl Xmp {
    /// Adds what can be read of a packet, which is all that comes before a fault.
    pub fn add(&mut self, packet: &[u8]) {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (mut reader, mut prefixes) = (Reader::from_reader(packet), [const { None }; NAMESPACES.len()]);
        let (mut entry, mut open) = (self.0.last().map_or(0, |last| last.entry + 1), None);
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => {
                    entry += usize::from(tag.local_name().as_ref() == b"li");
                    let pairs = tag.attributes().with_checks(false).map_while(Result::ok).collect::<Vec<_>>();
                    for pair in &pairs {
                        let Some(prefix) = pair.key.as_ref().strip_prefix(b"xmlns:") else { continue };
                        let uri = text(&pair.value);
                        let path = uri.trim_end_matches('/').strip_prefix("http://ns.google.com/photos/");
                        for (bound, (known, _)) in prefixes.iter_mut().zip(NAMESPACES) {
                            bound.take_if(|bound: &mut String| bound.as_bytes() == prefix);
                            if path == Some(known) {
                                *bound = Some(text(prefix));
                            }
                        }
                    }
                    let usual = |name: &[u8]| with_usual_prefix(text(name), &prefixes);
                    let properties = pairs.iter().map(|pair| (usual(pair.key.as_ref()), text(&pair.value)));
                    self.0.extend(properties.map(|(name, value)| Property { name, value, entry }));
                    open = Some(Property { name: usual(tag.name().as_ref()), value: String::new(), entry });
                }
                Ok(Event::Text(piece)) => open.iter_mut().for_each(|it| it.value += &text(&piece)),
                Ok(Event::CData(piece)) => open.iter_mut().for_each(|it| it.value += &text(&piece)),
                Ok(Event::End(_)) => self.0.extend(open.take()),
                Ok(Event::Eof) | Err(_) => return,
                Ok(_) => {}
            }
        }
    }

    pub fn all(&self) -> Fields<'_> {
        Fields(&self.0)
    }

    pub fn entries(&self) -> impl Iterator<Item = Fields<'_>> {
        self.0.chunk_by(|a, b| a.entry == b.entry).map(Fields)
    }
}

fn with_usual_prefix(name: String, prefixes: &[Option<String>]) -> String {
    let Some((prefix, local)) = name.split_once(':') else { return name };
    match prefixes.iter().position(|bound| bound.as_deref() == Some(prefix)) {
        Some(place) => format!("{}:{local}", NAMESPACES[place].1),
        None => name,
    }
}

impl<'a> Fields<'a> {
    /// The first with this name that is not empty.
    pub fn text(self, name: &str) -> Option<&'a str> {
        self.0.iter().filter(|it| it.name == name).map(|it| it.value.trim()).find(|value| !value.is_empty())
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.text(name)?.replace(',', ".").parse().ok()
    }

    pub fn is(self, name: &str, word: &str) -> bool {
        self.text(name).is_some_and(|text| text.eq_ignore_ascii_case(word))
    }
}
