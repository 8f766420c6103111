//! A screen's warp and blend as fields of the screen itself, so that one window can move a corner while another moves
//! the next, or sets the gamma.
//!
//! The values are held as text, which is compared exactly: a fraction of a pixel is less than a length's rounding.

use serde_json::{Map, Value, json};

use crate::json;

const PARTS: [&str; 2] = ["warp", "blend"];

/// Where the corners are until they are moved.
const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

/// An empty part stays, since it has a meaning of its own.
pub fn spread(screen: &mut Map<String, Value>) {
    for part in PARTS {
        let Some(mut fields) = screen.get_mut(part).and_then(Value::as_object_mut).map(std::mem::take) else {
            continue;
        };
        if let Some(corners) = fields.get_mut("corners").filter(|_| part == "warp") {
            for index in (0..SQUARE.len()).filter(|&index| corners[index] != json!(SQUARE[index])) {
                screen.insert(corner_key(index), corners[index].to_string().into());
            }
            *corners = json!(SQUARE);
        }
        screen.extend(fields.into_iter().map(|(field, value)| (format!(".{part}.{field}"), value.to_string().into())));
    }
}

/// The inverse. A field that has outlived its part brings that back.
pub fn join(screen: &mut Value) {
    let take = |screen: &mut Value, key: &str| json::parse(screen.as_object_mut()?.remove(key)?.as_str()?).ok();
    for key in screen.as_object().into_iter().flat_map(Map::keys).cloned().collect::<Vec<_>>() {
        let inner = key.strip_prefix('.').and_then(|key| key.split_once('.')).filter(|(part, _)| PARTS.contains(part));
        if let Some(((part, field), value)) = inner.and_then(|inner| Some((inner, take(screen, &key)?))) {
            screen[part][field] = value;
        }
    }
    for index in 0..SQUARE.len() {
        if let Some(corner) = take(screen, &corner_key(index)) {
            let corners = &mut screen["warp"]["corners"];
            if corners.is_null() {
                *corners = json!(SQUARE);
            }
            corners[index] = corner;
        }
    }
}

fn corner_key(index: usize) -> String {
    format!(".corner {index}")
}
