//! Meshes and masks follow the rig, and warps and blends are merged field by field.

use std::{collections::BTreeMap, rc::Rc};

use glam::{DVec2, dvec2};
use oriel_session::{
    Session, Topic,
    rig::{FileEffect, FileEvent, Opened, content_name, short_name},
};
use oriel_space::{
    Glass, Rig,
    output::Pin,
    rig::{Blend, Screen, Warp},
};

use crate::simulation::Simulation;

/// The painter's form of a file is its bytes.
pub fn run(effect: FileEffect, store: &mut BTreeMap<String, Vec<u8>>) -> Option<FileEvent> {
    match effect {
        FileEffect::Find(name) => Some(FileEvent::Found(name.clone(), store.get(&name).cloned())),
        FileEffect::Open(name, _, bytes) => {
            Some(FileEvent::Opened(name, Ok(Opened { for_painter: bytes, mesh: None })))
        }
        FileEffect::Keep(name, bytes, stores) => {
            store.extend(stores.then(|| (name, Rc::unwrap_or_clone(bytes))));
            None
        }
    }
}

/// Over several of the link's chunks.
fn mask(seed: u8) -> Vec<u8> {
    (0..200_000u32).map(|at| (at / 7) as u8 ^ seed).collect()
}

/// With a screen for each mask, which the first machine has stored.
fn masked(simulation: &mut Simulation, seeds: &[u8]) -> Rig {
    let screen = |&seed: &u8| {
        let name = content_name(&format!("mask {seed}.png"), &mask(seed));
        simulation.machines[0].rig_files.insert(name.clone(), mask(seed));
        let blend = Some(Blend { mask: Some(name), ..Blend::default() });
        Screen { blend, ..Screen::new(seed.to_string(), Glass::centred(DVec2::ONE)) }
    };
    Rig::new(seeds.iter().map(screen).collect())
}

fn painted(simulation: &Simulation, window: usize) -> Vec<Vec<u8>> {
    let files = simulation.session(window).rig_files_for_painter();
    files.map(|(_, file)| file.downcast_ref::<Vec<u8>>().unwrap().clone()).collect()
}

fn problem(simulation: &Simulation, window: usize) -> Option<String> {
    simulation.session(window).problems().into_iter().find(|it| it.0 == Topic::RigFiles).map(|it| it.1)
}

#[test]
fn a_name_is_the_files_own_with_its_hash_and_size() {
    let name = content_name("côté gauche.v2.png", b"test");
    assert_eq!(name, "côté_gauche_v2.9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08.4.png");
    assert_eq!((content_name(&name, b"test"), short_name(&name)), (name, "côté_gauche_v2.png".into()));
}

#[test]
fn files_reach_a_tab_of_another_machine_over_a_lossy_link_and_outlast_a_reload() {
    let mut simulation = Simulation::new(1);
    let (host, rig) = (simulation.open(&[]), masked(&mut simulation, &[1, 2]));
    simulation.load_rig(host, rig);
    let guest = simulation.open_on(1, BTreeMap::new());
    let behind = simulation.open_on(1, [("screen".into(), "2".into())].into());
    simulation.pair(host, guest);
    simulation.run(2000);
    (simulation.loss, simulation.delay_ms) = (0.1, 30);
    simulation.machines[1].rig_files.clear();
    let behind = simulation.reload(behind);
    simulation.run(30_000);
    assert_eq!([host, guest, behind].map(|it| painted(&simulation, it)), [[mask(1)], [mask(1)], [mask(2)]]);
    assert_eq!(simulation.machines[1].rig_files, simulation.machines[0].rig_files);

    [guest, behind].into_iter().for_each(|window| simulation.close(window));
    let host = simulation.reload(host);
    simulation.run(200);
    assert_eq!(painted(&simulation, host), [mask(1)]);
}

#[test]
fn undo_brings_back_the_files_of_the_rig_before() {
    let mut simulation = Simulation::new(0);
    let tab = simulation.open(&[]);
    for seed in [1, 2] {
        let rig = masked(&mut simulation, &[seed]);
        simulation.load_rig(tab, rig);
        simulation.run(100);
        assert_eq!(painted(&simulation, tab), [mask(seed)]);
    }
    simulation.act(tab, Session::undo);
    simulation.run(100);
    assert_eq!(painted(&simulation, tab), [mask(1)]);
}

#[test]
fn a_damaged_copy_is_not_used_and_is_named_until_a_sound_one_comes() {
    let mut simulation = Simulation::new(0);
    let (tab, rig) = (simulation.open(&[]), masked(&mut simulation, &[1]));
    simulation.machines[0].rig_files.values_mut().for_each(|bytes| bytes[9] ^= 1);
    simulation.load_rig(tab, rig);
    simulation.run(25_000);
    assert!(problem(&simulation, tab).unwrap().contains("drawn without mask_1.png"));
    assert!(painted(&simulation, tab).is_empty() && !simulation.session(tab).awaits_rig_files());
    masked(&mut simulation, &[1]);
    simulation.run(1200);
    assert_eq!((problem(&simulation, tab), painted(&simulation, tab)), (None, vec![mask(1)]));
}

#[test]
fn two_windows_adjust_one_projector_at_once_and_each_undoes_its_own() {
    fn corners(rig: &mut Rig) -> &mut [DVec2; 4] {
        rig.screens[0].warp.get_or_insert_with(Warp::default).corners.get_or_insert(Pin::SQUARE)
    }
    // A thirty-second of a pixel of 3840.
    let (nudged, dragged) = (dvec2(8e-6, 0.0), dvec2(0.9, 0.95));
    let (mut simulation, [one, other]) = Simulation::with_three_screens();
    (simulation.delay_ms, simulation.caches_store) = (400, true);
    simulation.edit(one, |rig| corners(rig)[0] = nudged);
    simulation.edit(other, |rig| {
        corners(rig)[2] = dragged;
        rig.screens[0].blend = Some(Blend::default());
    });
    simulation.run(5000);
    for tab in [one, other] {
        assert_eq!(*corners(&mut simulation.rig(tab)), [nudged, DVec2::X, dragged, DVec2::Y]);
    }
    simulation.act(one, Session::undo);
    simulation.run(5000);
    assert_eq!(*corners(&mut simulation.rig(other)), [DVec2::ZERO, DVec2::X, dragged, DVec2::Y]);
    assert_eq!(simulation.rig(one).screens[0].blend, Some(Blend::default()));
}
