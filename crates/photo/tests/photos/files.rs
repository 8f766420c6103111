//! Writes pictures as cameras and networks do. Their subject is a red card, left of the middle, before a blue wall.

use std::io::Cursor;

use base64::{Engine, engine::general_purpose::STANDARD};
use exif::{Field, In, Tag, Value, experimental::Writer};
use image::{DynamicImage, GrayImage, ImageBuffer, ImageFormat, Luma, Rgb, RgbImage};

use crate::{opening::Opened, seeing::from_camera};

/// Narrow, so that it is quick to mesh.
pub const SIZE: [u32; 2] = [320, 80];
pub const CARD: [f32; 2] = [0.4, 0.6];
pub const WALL: [f32; 2] = [0.8, 0.2];

pub fn is_card(x: u32, y: u32, [width, height]: [u32; 2]) -> bool {
    (0.3..0.5).contains(&((x as f32 + 0.5) / width as f32)) && (0.4..0.8).contains(&((y as f32 + 0.5) / height as f32))
}

pub fn photo() -> DynamicImage {
    let mut random = fastrand::Rng::with_seed(1);
    let mut colour =
        |x, y| if is_card(x, y, SIZE) { [random.u8(200..), 0, 0] } else { [0, random.u8(..60), random.u8(200..)] };
    RgbImage::from_fn(SIZE[0], SIZE[1], |x, y| Rgb(colour(x, y))).into()
}

pub fn map_of_size(size: [u32; 2], card: u8, wall: u8) -> DynamicImage {
    GrayImage::from_fn(size[0], size[1], |x, y| Luma([if is_card(x, y, size) { card } else { wall }])).into()
}

pub fn map(card: u8, wall: u8) -> DynamicImage {
    map_of_size(SIZE, card, wall)
}

pub fn map_16(level: impl Fn(u32, u32) -> u16) -> DynamicImage {
    ImageBuffer::from_fn(SIZE[0], SIZE[1], |x, y| Luma([level(x, y)])).into()
}

fn encode(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn png(image: &DynamicImage) -> Vec<u8> {
    encode(image, ImageFormat::Png)
}

/// With these APP1 segments.
pub fn jpeg(image: &DynamicImage, segments: &[Vec<u8>]) -> Vec<u8> {
    let plain = encode(image, ImageFormat::Jpeg);
    let framed = segments.iter().map(|body| [&[0xFF, 0xE1], &(body.len() as u16 + 2).to_be_bytes()[..], body].concat());
    [&plain[..2], &framed.collect::<Vec<_>>().concat(), &plain[2..]].concat()
}

pub fn exif(fields: &[(Tag, Value)]) -> Vec<u8> {
    let fields: Vec<_> =
        fields.iter().cloned().map(|(tag, value)| Field { tag, ifd_num: In::PRIMARY, value }).collect();
    let (mut writer, mut tiff) = (Writer::new(), Cursor::new(Vec::new()));
    fields.iter().for_each(|field| writer.push_field(field));
    writer.write(&mut tiff, false).unwrap();
    [b"Exif\0\0", &tiff.into_inner()[..]].concat()
}

fn packet(attributes: &str, elements: &str) -> String {
    let google =
        [("GDepth", "1.0/depthmap"), ("GImage", "1.0/image"), ("DepthMap", "dd/1.0/depthmap"), ("Item", "dd/1.0/item")];
    let namespaces =
        google.map(|(prefix, path)| format!("xmlns:{prefix}='http://ns.google.com/photos/{path}/' ")).concat();
    format!(
        "<x:xmpmeta><rdf:RDF><rdf:Description {namespaces} {attributes}>{elements}</rdf:Description></rdf:RDF></x:xmpmeta>"
    )
}

pub fn xmp(attributes: &str, elements: &str) -> Vec<u8> {
    format!("http://ns.adobe.com/xap/1.0/\0{}", packet(attributes, elements)).into()
}

pub fn base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

/// A standard packet with the `fields`, and an extended one in small pieces with the `data`.
pub fn gdepth(fields: &str, data: &str) -> Vec<Vec<u8>> {
    const DIGEST: &str = "0123456789ABCDEF0123456789ABCDEF";
    let extended = packet(data, "");
    let piece = |(number, piece): (usize, &[u8])| {
        let [length, offset] = [extended.len(), 300 * number].map(|count| (count as u32).to_be_bytes());
        [b"http://ns.adobe.com/xmp/extension/\0", DIGEST.as_bytes(), &length, &offset, piece].concat()
    };
    let standard = xmp(&format!("{fields} xmpNote:HasExtendedXMP='{DIGEST}'"), "");
    [standard].into_iter().chain(extended.as_bytes().chunks(300).enumerate().map(piece)).collect()
}

pub fn gdepth_of(map: &DynamicImage, format: &str) -> Vec<Vec<u8>> {
    let fields = format!("GDepth:Format='{format}' GDepth:Near='1' GDepth:Far='5' GDepth:Units='m'");
    gdepth(&fields, &format!("GDepth:Data='{}'", base64(&png(map))))
}

/// Laid out as Android writes it: the main picture, padding, the original, the map and a map of confidence.
/// `unlisted` comes before and after the items.
pub fn dynamic_depth(main: &DynamicImage, map: &DynamicImage, unlisted: [&[u8]; 2]) -> Vec<u8> {
    let items = [("original", jpeg(&photo(), &[])), ("depthmap", png(map)), ("confidence", png(&self::map(9, 9)))];
    let entry = |fields: String| {
        format!("<rdf:li rdf:parseType='Resource'><rdf:value rdf:parseType='Resource'>{fields}</rdf:value></rdf:li>")
    };
    let item = |name: &str, length: usize, padding: usize| {
        entry(format!(
            "<Item:Mime>image/jpeg</Item:Mime><Item:Length>{length}</Item:Length>\
             <Item:Padding>{padding}</Item:Padding><Item:DataURI>android/{name}</Item:DataURI>"
        ))
    };
    let directory = item("main", 0, 5) + &items.each_ref().map(|(name, bytes)| item(name, bytes.len(), 0)).concat();
    let camera = entry(
        "<Camera:Image Image:ItemSemantic='Original' Image:ItemURI='android/original'/>\
         <Camera:DepthMap DepthMap:Format='RangeLinear' DepthMap:Near='1' DepthMap:Far='5' DepthMap:Units='Meters' \
         DepthMap:DepthURI='android/depthmap'/><Camera:ImagingModel ImagingModel:FocalLengthX='4000' \
         ImagingModel:ImageWidth='3200' ImagingModel:ImageHeight='800'/>"
            .into(),
    );
    let device =
        format!("<Container:Directory><rdf:Seq>{directory}</rdf:Seq></Container:Directory><rdf:Seq>{camera}</rdf:Seq>");
    let items = items.map(|(_, bytes)| bytes).concat();
    [&jpeg(main, &[xmp("", &device)]), &[0; 5][..], unlisted[0], &items, unlisted[1]].concat()
}

/// The depths of the card and of the wall, which must be where they belong and have their own colours.
pub fn depths(opened: &Opened) -> [f32; 2] {
    let view = from_camera(opened);
    let [card, wall] = [CARD, WALL].map(|[x, y]| view.at(x, y));
    assert!(card.colour[0] > 150 && card.colour[2] < 80 && wall.colour[2] > 150, "{card:?} {wall:?}");
    [card.depth, wall.depth]
}

/// To 1%.
#[track_caller]
pub fn assert_close<const N: usize>(found: [f32; N], expected: [f32; N]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 0.01), "{found:?} is not {expected:?}");
}

/// As a map with no scale of its own is shown.
#[track_caller]
pub fn assert_card_is_nearer(opened: &Opened) {
    let [card, wall] = depths(opened);
    assert_close([wall / card], [1.5]);
}
