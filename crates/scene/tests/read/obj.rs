use glam::{DVec3, Vec2, Vec4};
use oriel_scene::read::Source;
use oriel_scene::{Alpha, Slot, Stream, Topology};

use crate::host::{
    areas, assert_refused, at_corners, colours, corners, folder, geometry, material, one, read_from, summary,
};
use crate::writing::{OBJ, TRIANGLE, TRIANGLE_SUMMARY, png, savings};

#[test]
fn it_reads_the_same_however_it_was_saved() {
    let spellings =
        [OBJ.replace("2.0", "2,0"), OBJ.replace("v 0 3", "v 0 \\\n 3"), OBJ.replace("3/3/1", "3/3/1 # last")];
    let latin = [b"# \xa9 M\xfcller\n", OBJ.as_bytes()].concat();
    let libraries = savings("newmtl brass\nKd 1 0 0\n");
    let files = savings(OBJ).into_iter().chain(spellings.map(String::into_bytes)).chain([latin]);
    for (bytes, library) in files.zip(libraries.iter().cycle()) {
        let model = folder(&[("LAMP.OBJ", &bytes), ("LAMP.MTL", library)]).unwrap();
        assert_eq!((summary(&model), material(&model, 0).colour), (TRIANGLE_SUMMARY, Vec4::new(1.0, 0.0, 0.0, 1.0)));
    }
}

#[test]
fn negative_indices_count_back_from_where_they_stand() {
    let model = one("a.obj", "v 9 9 9\nv 0 0 0\nv 2 0 0\nv 0 3 1\nf -3 -2 -1\nv 8 8 8\n").unwrap();
    assert_eq!(corners(&model, 0), TRIANGLE);
}

#[test]
fn a_concave_polygon_is_covered_once_from_any_corner_and_either_way_round() {
    let ell = "v 0 0 0\nv 3 0 0\nv 3 0 1\nv 1 0 1\nv 1 0 3\nv 0 0 3\n";
    for (start, step, facing) in (0..6).flat_map(|start| [(start, 1, -1.0), (start, 5, 1.0)]) {
        let face: String = (0..6).map(|corner| format!(" {}", (start + corner * step) % 6 + 1)).collect();
        let areas = areas(&one("a.obj", format!("{ell}f{face}")).unwrap(), 0);
        assert_eq!((areas.len(), areas.iter().sum()), (4, DVec3::Y * 5.0 * facing));
        assert!(areas.iter().all(|area| area.y * facing >= 0.0));
    }
}

#[test]
fn corners_are_shared_only_where_all_their_values_agree() {
    let model =
        one("a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 2/1 3/1\nf 1/1 3/2 4/2\n").unwrap();
    assert_eq!(geometry(&model, 0).vertices, 5);
    assert_eq!(at_corners::<[f32; 2]>(&model, 0, Stream::Uv), [[[0.0; 2]; 4].as_slice(), &[[1.0; 2]; 2]].concat());
}

#[test]
fn vertices_alone_are_a_cloud_with_colours_on_either_scale() {
    for text in ["v 0 0 0 1 0.2 0\n", "v 0 0 0 255 51 0\n"] {
        let model = one("a.obj", text).unwrap();
        assert_eq!((geometry(&model, 0).topology, colours(&model, 0)), (Topology::Points, vec![[255, 51, 0]]));
    }
    assert_eq!(corners(&one("a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nl 1 2 3\n").unwrap(), 0).len(), 4);
}

#[test]
fn a_texture_is_found_however_its_path_is_written() {
    let paths = [
        ("maps\\Old Brass.PNG", "lamp/maps/old brass.png"),
        ("-s 1 1 1 -bm 0.5 old brass.png", "lamp/old brass.png"),
        ("C:\\Users\\me\\Desktop\\brass.png", "textures/brass.png"),
        ("\"../100% #1.png\"", "100% #1.png"),
        ("la\u{EF}ton.png", "lamp/lai\u{308}ton.png"),
    ];
    for (written, path) in paths {
        let library = format!("newmtl brass\nKd 0 0 0\nmap_Kd {written}\n");
        let files = [("lamp/lamp.obj", OBJ.as_bytes()), ("lamp/lamp.mtl", library.as_bytes()), (path, &png(4, 2))];
        let model = folder(&files).unwrap();
        assert_eq!((&model.info.notes[..], material(&model, 0).colour), (&[][..], Vec4::ONE), "{written}");
        let map = material(&model, 0).maps[Slot::Colour as usize].unwrap();
        assert_eq!(map.image_from_uv.transform_point2(Vec2::new(0.0, 0.25)), Vec2::new(0.0, 0.75));
    }
}

#[test]
fn by_address_a_texture_is_fetched_from_beside_its_library() {
    let (text, library) = (OBJ.replace("lamp.mtl", "my looks\\lamp.mtl"), b"newmtl brass\nmap_Kd maps\\#1.png");
    let files = [("", text.as_bytes()), ("my%20looks/lamp.mtl", library), ("my%20looks/maps/%231.png", &png(1, 1))];
    assert!(read_from(&files, Source::Address { name: "lamp.obj" }).unwrap().images[0].is_some());
}

#[test]
fn what_is_missing_is_named_and_the_model_still_shows() {
    let alone = one("lamp.obj", OBJ).unwrap();
    assert!(alone.info.notes[0].contains("lamp.mtl"));
    let empty = folder(&[("lamp.obj", OBJ.as_bytes()), ("lamp.mtl", b"")]).unwrap();
    assert!(empty.info.notes[0].contains("lamp.mtl"));
    let bare = folder(&[("lamp.obj", OBJ.as_bytes()), ("lamp.mtl", b"newmtl brass\nmap_Kd old brass.png")]).unwrap();
    assert!(bare.info.notes[0].contains("old brass.png"));
    assert_eq!((summary(&bare), material(&bare, 0).maps), (TRIANGLE_SUMMARY, [None; Slot::ALL.len()]));
}

#[test]
fn an_opacity_map_cuts_by_its_own_picture_or_by_the_colours_alpha() {
    for (mask, image) in [("mask.png", Some(1)), ("leaf.png", None)] {
        let (library, picture) = (format!("newmtl brass\nmap_Kd leaf.png\nmap_d {mask}"), png(2, 2));
        let files = [
            ("lamp.obj", OBJ.as_bytes()),
            ("lamp.mtl", library.as_bytes()),
            ("leaf.png", &picture),
            ("mask.png", &picture),
        ];
        let model = folder(&files).unwrap();
        let material = material(&model, 0);
        assert_eq!(
            (material.alpha, material.maps[Slot::Opacity as usize].map(|map| map.image)),
            (Alpha::Mask(0.5), image)
        );
    }
}

#[test]
fn no_exporters_way_of_saying_opaque_makes_a_surface_vanish() {
    let cases = [("Tr 1", 1.0), ("Tr 0", 1.0), ("d 0", 1.0), ("Tr 0.25", 0.75), ("d 0.25\nTr 0.25", 0.25)];
    for (statement, opacity) in cases {
        let library = format!("newmtl brass\n{statement}");
        let model = folder(&[("lamp.obj", OBJ.as_bytes()), ("lamp.mtl", library.as_bytes())]).unwrap();
        assert_eq!((material(&model, 0).colour.w, material(&model, 0).alpha == Alpha::Blend), (opacity, opacity < 1.0));
    }
}

#[test]
fn a_tga_texture_is_turned_upright_whether_or_not_it_is_packed() {
    let header = |kind| [0, 0, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, 24, 0];
    let plain = [&header(2)[..], &[255, 0, 0, 255, 0, 0, 0, 0, 255, 0, 255, 0]].concat();
    let packed = [&header(10)[..], &[0x81, 255, 0, 0, 0x01, 0, 0, 255, 0, 255, 0]].concat();
    for tga in [plain, packed] {
        let model =
            folder(&[("lamp.obj", OBJ.as_bytes()), ("lamp.mtl", b"newmtl brass\nmap_Kd a.TGA"), ("a.tga", &tga)]);
        let (red, green, blue) = ([255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]);
        assert_eq!(model.unwrap().images[0].as_ref().unwrap().tga_pixels().unwrap(), [red, green, blue, blue].concat());
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    assert_refused(one("a.obj", OBJ.replace("3/3/1", "7/3/1")), &["a.obj", "line 11", "vertex 7", "has 3"]);
    assert_refused(one("a.obj", OBJ.replace("3/3/1", "-4")), &["line 11", "vertex -4"]);
    assert_refused(one("a.obj", OBJ.replace(" 3/3/1\n", "")), &["cut short"]);
    assert_refused(one("a.obj", OBJ.replace("v 0 3 1", "v 0 3")), &["line 5", "2 coordinates"]);
    assert_refused(one("a.obj", "# nothing\n"), &["nothing to draw"]);
}
