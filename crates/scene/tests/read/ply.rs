use oriel_scene::{Stream, Topology};

use crate::host::{areas, assert_refused, at_corners, colours, folder, geometry, one, summary};
use crate::writing::{ASCII_PLY, TRIANGLE_SUMMARY, binary_ply, png, savings};

fn ascii(columns: &str, rest: &str) -> String {
    format!(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty double x\nproperty double y\nproperty double z\n{columns}end_header\n{rest}"
    )
}

const SQUARE: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";

#[test]
fn ascii_reads_the_same_however_it_was_saved() {
    for bytes in savings(ASCII_PLY) {
        assert_eq!(summary(&one("SCAN.PLY", bytes).unwrap()), TRIANGLE_SUMMARY);
    }
}

#[test]
fn binary_is_read_in_either_byte_order_after_any_line_end() {
    for (big_endian, line_end) in [(false, "\n"), (true, "\n"), (false, "\r\n"), (true, "\r")] {
        let model = one("scan.ply", binary_ply(big_endian, line_end)).unwrap();
        assert_eq!((summary(&model), colours(&model, 0)), (TRIANGLE_SUMMARY, vec![[255, 128, 3]; 3]));
    }
}

#[test]
fn a_cloud_in_map_coordinates_keeps_its_millimetres_and_drops_what_was_not_measured() {
    let rows = "nan nan nan 0 0 0\n500000.001 5400000 9 1 0 0.2\n500000.004 5400000.002 9 1 0 0.2\n500000.002 5400000 9 1 0 0.2\n";
    let model =
        one("survey.ply", ascii("property float red\nproperty float green\nproperty float blue\n", rows)).unwrap();
    assert_eq!((geometry(&model, 0).topology, model.info.triangles), (Topology::Points, 0));
    assert!((model.info.max - model.info.min).abs_diff_eq([0.003, 0.002, 0.0].into(), 1e-6));
    assert_eq!(colours(&model, 0), [[255, 0, 51]; 3]);
    assert_eq!(model.info.notes, ["1 of its points have no position."]);
}

#[test]
fn faces_may_carry_colours_or_texture_coordinates() {
    let face = "element face 1\nproperty list uchar int vertex_indices\n";
    let columns = format!("{face}property uchar red\nproperty uchar green\nproperty uchar blue\n");
    let coloured = one("a.ply", ascii(&columns, &format!("{SQUARE}4 0 1 2 3 10 20 30\n"))).unwrap();
    assert_eq!(colours(&coloured, 0), [[10, 20, 30]; 6]);

    let columns = format!("comment TextureFile My Skin.png\n{face}property list uchar float texcoord\n");
    let text = ascii(&columns, &format!("{SQUARE}3 0 1 2 6 0 0 .5 0 .5 1\n"));
    let textured = folder(&[("a.ply", text.as_bytes()), ("my skin.png", &png(2, 2))]).unwrap();
    assert_eq!(at_corners::<[f32; 2]>(&textured, 0, Stream::Uv), [[0.0, 0.0], [0.5, 0.0], [0.5, 1.0]]);
    assert!(textured.images[0].is_some());
}

#[test]
fn one_grey_on_every_vertex_gives_way_to_the_faces_colours_or_a_texture() {
    let rgb = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    let face = format!("element face 1\nproperty list uchar int vertex_indices\n{rgb}");
    let file = |columns: &str, vertex: &str| {
        let vertices = SQUARE.replace('\n', &format!(" {vertex}\n"));
        ascii(&format!("{rgb}{columns}{face}"), &format!("{vertices}3 0 1 2 10 20 30\n"))
    };
    for (vertex, shown) in [("192 192 192", [10, 20, 30]), ("200 0 0", [200, 0, 0])] {
        assert_eq!(colours(&one("a.ply", file("", vertex)).unwrap(), 0), [shown; 3]);
    }

    let text = file("property float s\nproperty float t\ncomment TextureFile skin.png\n", "192 192 192 .5 1");
    let textured = folder(&[("a.ply", text.as_bytes()), ("skin.png", &png(2, 2))]).unwrap();
    assert_eq!(at_corners::<[f32; 2]>(&textured, 0, Stream::Uv), [[0.5, 1.0]; 3]);
    assert!(geometry(&textured, 0).streams[Stream::Colour as usize].is_none());
}

#[test]
fn rows_may_share_a_line_and_a_row_on_its_own_line_may_hold_too_much() {
    let shared = one("a.ply", ASCII_PLY.replace("\n3 0 1 2", " 3 0 1 2")).unwrap();
    assert_eq!((summary(&shared), shared.info.notes.len()), (TRIANGLE_SUMMARY, 0));

    let face = "element face 2\nproperty list uchar int vertex_indices\n";
    for bytes in savings(&ascii(face, &format!("{SQUARE}3 0 1 2 3 1 1 1\n\n3 0 2 3 3 1 1 1\n"))) {
        let overfull = one("a.ply", bytes).unwrap();
        assert_eq!(areas(&overfull, 0), [[0.0, 0.0, 0.5].into(); 2]);
        assert!(overfull.info.notes[0].contains("line 14"), "{:?}", overfull.info.notes);
    }
    assert_refused(one("a.ply", ascii(face, &format!("{SQUARE}3 0 1\n3 0 2 3\n"))), &["cut short"]);
}

#[test]
fn strips_keep_their_winding_and_edges_are_lines() {
    let strips =
        ascii("element tristrips 1\nproperty list int int vertex_indices\n", &format!("{SQUARE}8 0 1 3 2 -1 0 1 2\n"));
    assert_eq!(areas(&one("a.ply", strips).unwrap(), 0), [[0.0, 0.0, 0.5].into(); 3]);
    let edges = ascii("element edge 1\nproperty int vertex1\nproperty int vertex2\n", &format!("{SQUARE}0 2\n"));
    assert_eq!(geometry(&one("a.ply", edges).unwrap(), 0).topology, Topology::Lines);
}

#[test]
fn a_file_that_disagrees_with_its_header_is_refused() {
    let binary = binary_ply(true, "\n");
    (3..binary.len()).for_each(|length| assert_refused(one("a.ply", &binary[..length]), &["a.ply", "cut short"]));
    assert_refused(one("a.ply", ASCII_PLY.replace("3 0 1 2", "3 0 1 3")), &["vertex 3", "3 vertices"]);
    assert_refused(one("a.ply", ASCII_PLY.replace("3 0 1 2", "3 0 1 -1")), &["negative"]);
    assert_refused(one("a.ply", ASCII_PLY.replace("face 1", "face 0")), &["line 13", "more data"]);
    assert_refused(one("a.ply", ASCII_PLY.replace("float y", "real y")), &["line 5", "property real y"]);
}
