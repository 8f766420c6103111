//! Wavefront OBJ as a warp mesh: `v` is a place from −1 to 1, and `vt` the point of the picture that is drawn there.
//! It is also the form in which every mesh is kept, with a vertex's gain as its colour.

use std::fmt::Write;

use glam::dvec2;
use litemap::LiteMap;
use oriel_scene::read::text;

use super::{Node, Triangles, check_count, plain_text};

/// Each place is from −1 to 1 up the window, and from −`aspect` to `aspect` across it.
pub fn read(bytes: &[u8], aspect: f64) -> Result<Triangles, String> {
    let (mut places, mut points, mut faces) = (Vec::new(), Vec::new(), Vec::new());
    for (number, line) in text::lines(&plain_text(bytes)) {
        let (keyword, rest) = text::split_word(line);
        let mut read_line = || {
            let mut values = [0.0; 6];
            if text::is(keyword, "f") {
                return read_face(rest, [places.len(), points.len()], &mut |corners| faces.push((number, corners)));
            }
            if !text::is(keyword, "v") && !text::is(keyword, "vt") {
                return Ok(());
            }
            let count = text::numbers(rest, &mut values)?;
            match values {
                _ if count < 2 => return Err("a number is missing. The file may be cut short.".into()),
                [x, y, ..] if keyword.len() == 2 => points.push(dvec2(x, y)),
                [x, y, _, _, green, _] => places.push((dvec2(x / aspect, y), if count == 6 { green } else { 1.0 })),
            }
            Ok(())
        };
        read_line().map_err(|cause: String| format!("line {number}: {cause}"))?;
        check_count(faces.len().max(places.len()))?;
    }
    if points.is_empty() && !faces.is_empty() {
        return Err("it has no texture coordinates (vt), which say what part of the picture goes where.".into());
    }

    let node = |(place, gain): (glam::DVec2, f64), point| Node { place: (place + 1.0) / 2.0, point, gain };
    let mut mesh = Triangles::default();
    // Nearly every corner has a `v` and a `vt` of the same number. Only the others need nodes of their own.
    mesh.nodes.extend(places.iter().zip(&points).map(|(place, point)| node(*place, *point)));
    let mut others = vec![LiteMap::new_vec(); places.len()];
    for (number, corners) in faces {
        let mut triangle = [0; 3];
        for (index, [place, point]) in triangle.iter_mut().zip(corners) {
            if place >= places.len() || point >= points.len() {
                return Err(format!("line {number}: the face uses a vertex that the file does not have."));
            }
            let add = || {
                mesh.nodes.push(node(places[place], points[point]));
                mesh.nodes.len() - 1
            };
            *index = if place == point { place } else { *others[place].entry(point).or_insert_with(add) } as u32;
        }
        mesh.triangles.push(triangle);
    }
    Ok(mesh)
}

/// Gives each triangle's corners as the indices of a `v` and a `vt`. `counts` are how many of those have been read.
fn read_face(words: &[u8], counts: [usize; 2], add: &mut dyn FnMut([[usize; 2]; 3])) -> Result<(), String> {
    let corner = |word: &[u8]| {
        let index = |digits: &[u8], count: usize| match str::from_utf8(digits).ok()?.parse::<isize>().ok()? {
            back @ ..0 => count.checked_add_signed(back),
            number => (number as usize).checked_sub(1),
        };
        let mut parts = word.split(|&byte| byte == b'/');
        let place = index(parts.next()?, counts[0])?;
        Some([place, parts.next().filter(|part| !part.is_empty()).map_or(Some(place), |it| index(it, counts[1]))?])
    };
    let words = text::words(words).take_while(|word| word[0] != b'#');
    let corners = words.map(|word| corner(word).ok_or(format!("{} is not a vertex's number.", text::quoted(word))));
    match &corners.collect::<Result<Vec<_>, _>>()?[..] {
        [first, rest @ ..] if rest.len() >= 2 => rest.windows(2).for_each(|pair| add([*first, pair[0], pair[1]])),
        _ => return Err("the face has fewer than three corners. The file may be cut short.".into()),
    }
    Ok(())
}

/// To a millionth of the window, which is under a hundredth of a pixel.
pub fn write(mesh: &Triangles) -> Vec<u8> {
    let (mut text, short) = (String::new(), |value: f64| (value * 1e6).round() / 1e6 + 0.0);
    for Node { place, gain, .. } in &mesh.nodes {
        let [x, y, gain] = [2.0 * place.x - 1.0, 2.0 * place.y - 1.0, *gain].map(short);
        _ = match gain {
            1.0 => writeln!(text, "v {x} {y} 0"),
            _ => writeln!(text, "v {x} {y} 0 {gain} {gain} {gain}"),
        };
    }
    mesh.nodes.iter().for_each(|node| _ = writeln!(text, "vt {} {}", short(node.point.x), short(node.point.y)));
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|index| index + 1);
        _ = writeln!(text, "f {a}/{a} {b}/{b} {c}/{c}");
    }
    text.into_bytes()
}
