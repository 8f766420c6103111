//! A photo's depth settings, and files that are opened after the model or the photo that they belong to.

use glam::dvec2;
use oriel_scene::{DepthSettings, ModelInfo, Photo};
use oriel_session::content::{Arrival, Entry, ModelSource};

use crate::{simulation::*, turning::drag};

/// What a reader would find in the files with these names, which are joined by a plus.
pub fn info_of(name: &str) -> ModelInfo {
    let (is_photo, is_map) = (name.contains(".jpg"), name.contains("depth.png"));
    let relief = (is_photo && is_map).then_some(0.5);
    let photo = Photo { relief, near_is_light: true, looks_like_map: is_map && !is_photo, guessed_lens: None };
    let notes = if name.starts_with("bare.obj") && !name.contains("wood") {
        vec!["Shown without the texture wood.jpg.".into()]
    } else {
        Vec::new()
    };
    ModelInfo { photo: ((is_photo || is_map) && !name.contains(".obj")).then_some(photo), notes, ..Default::default() }
}

fn drop_file(simulation: &mut Simulation, tab: usize, name: &str) {
    let files = ModelSource::Files(std::rc::Rc::new(name.to_owned()));
    simulation.act(tab, |session| session.open_models(files, Arrival::Replacing));
    simulation.play(tab, 100);
}

fn entry(simulation: &Simulation, tab: usize) -> Entry {
    let [entry] = simulation.session(tab).content().entries().try_into().unwrap();
    entry
}

/// What the mesh that is shown was made with.
fn meshed(simulation: &Simulation, tab: usize) -> DepthSettings {
    *simulation.session(tab).content().models()[0].meshes.downcast_ref().unwrap()
}

#[test]
fn depth_settings_reach_every_window_and_the_store_and_leave_the_photo_where_it_is() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[]);
    drop_file(&mut simulation, tab, "hut.jpg+depth.png");
    let (other, guest) = (simulation.open(&[]), simulation.open_on(1, Default::default()));
    simulation.pair(tab, guest);
    simulation.run(5000);
    let (id, before) = (entry(&simulation, tab).id, drag(&mut simulation, tab, dvec2(0.1, 0.0), 500).exhibits);

    simulation
        .act(tab, |it| it.adjust_model(id, |entry| (entry.relief, entry.near_is_light) = (Some(0.2), Some(false))));
    simulation.run(2000);
    let wanted = DepthSettings { relief: Some(0.2), near_is_light: Some(false) };
    assert_eq!([tab, other, guest].map(|window| meshed(&simulation, window)), [wanted; 3]);
    assert_eq!(simulation.frame(tab).exhibits, before);

    [tab, other, guest].into_iter().for_each(|window| simulation.close(window));
    simulation.machines[0].fetched.clear();
    let tab = simulation.open(&[]);
    assert_eq!((meshed(&simulation, tab), simulation.machines[0].fetched.len()), (wanted, 1));
}

#[test]
fn an_address_names_a_map_and_its_settings_and_a_link_carries_them() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[("model", "hut.jpg"), ("depth-map", "depth.png"), ("relief", "0.3")]);
    assert_eq!(simulation.machines[0].fetched, ["hut.jpg+depth.png"]);
    simulation.set_attribute(tab, "depth-near", Some("dark"));
    assert_eq!(meshed(&simulation, tab), DepthSettings { relief: Some(0.3), near_is_light: Some(false) });
    let link = simulation.session(tab).link("", &|address| format!("/{address}"));
    assert!(link.starts_with("?model=/hut.jpg&depth-map=/depth.png&relief=0.3&depth-near=dark"), "{link}");

    simulation.set_attribute(tab, "depth-map", Some("other-depth.png"));
    assert_eq!(entry(&simulation, tab).name, "hut.jpg+other-depth.png");
}

#[test]
fn a_late_texture_or_map_completes_what_is_shown_and_that_keeps_its_place_everywhere() {
    for (first, later) in [("bare.obj", "wood.jpg"), ("hut.jpg", "depth.png"), ("depth.png", "hut.jpg")] {
        let mut simulation = Simulation::new(0);
        let (tab, other) = (simulation.open(&[]), simulation.open(&[]));
        drop_file(&mut simulation, tab, first);
        simulation.run(3000);
        let unmoved = simulation.frame(tab).exhibits[0].anchor;
        let moved = drag(&mut simulation, tab, dvec2(0.1, 0.05), 500).exhibits[0].anchor;
        assert_ne!(moved, unmoved);

        drop_file(&mut simulation, tab, later);
        simulation.run(3000);
        let is_whole_and_in_place = |simulation: &mut Simulation, window| {
            assert_eq!(entry(simulation, window).name, format!("{first}+{later}"));
            assert_eq!(simulation.play(window, 100).exhibits[0].anchor, moved, "{first}");
        };
        [tab, other].into_iter().for_each(|window| is_whole_and_in_place(&mut simulation, window));
        let placement = |simulation: &Simulation, tab| simulation.session(tab).link("", &|it| it.into());
        let link = placement(&simulation, tab);
        simulation.close(other);
        let tab = simulation.reload(tab);
        simulation.play(tab, 3000);
        assert_eq!((placement(&simulation, tab), simulation.machines[0].bundles.len()), (link, 1));
    }
}

#[test]
fn the_wrong_texture_is_named_and_leaves_the_model_waiting() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[]);
    ["bare.obj", "holiday.jpg"].into_iter().for_each(|name| drop_file(&mut simulation, tab, name));
    assert_eq!(entry(&simulation, tab).name, "bare.obj");
    assert!(simulation.session(tab).problems()[0].1.starts_with("holiday.jpg is not a file that bare.obj lacks"));
}

#[test]
fn a_picture_that_completes_nothing_is_shown_as_a_photo() {
    for first in ["chair.obj", "hut.jpg"] {
        let mut simulation = Simulation::new(0);
        let tab = simulation.open(&[]);
        [first, "table.jpg"].into_iter().for_each(|name| drop_file(&mut simulation, tab, name));
        assert_eq!(entry(&simulation, tab).name, "table.jpg");
    }
}
