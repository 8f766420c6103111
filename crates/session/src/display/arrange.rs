//! From the monitors as the system has them arranged to the rig's screens.

use glam::DVec2;
use oriel_space::{
    Graph, Rig, Stage,
    layout::{Bezels, Chain, Link, LitArea},
};

/// A usual monitor's, in metres.
const BEZELS: Bezels = Bezels { left: 0.008, right: 0.008, top: 0.008, bottom: 0.02 };

/// Where something is, with +y down.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub centre: DVec2,
    pub height: f64,
}

/// Indices in rows from the top, each from the left. A row is those that reach the middle of its highest.
pub fn rows(spots: &[Spot]) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..spots.len()).collect();
    let along = |axis: usize| move |a: &usize, b: &usize| spots[*a].centre[axis].total_cmp(&spots[*b].centre[axis]);
    order.sort_by(along(1));
    let mut rows: Vec<Vec<usize>> = Vec::new();
    for index in order {
        let is_level = |row: &&mut Vec<usize>| {
            let (first, spot) = (spots[row[0]], spots[index]);
            spot.centre.y - first.centre.y < first.height.max(spot.height) / 2.0
        };
        match rows.last_mut().filter(is_level) {
            Some(row) => row.push(index),
            None => rows.push(vec![index]),
        }
    }
    rows.iter_mut().for_each(|row| row.sort_by(along(0)));
    rows
}

/// The names of the screens that stand still, in reading order as they are seen from the resting eye.
pub fn screens_in_order(rig: &Rig) -> Vec<String> {
    let (graph, stage) = (Graph::new(rig), Stage::new(rig));
    let seen = |(index, screen): (usize, &oriel_space::rig::Screen)| {
        let glass = graph.glass(rig, index, 0.0)?;
        let at =
            stage.mouth.room_from_glass.rotation.inverse() * (glass.room_from_glass.translation - stage.resting_eye);
        Some((screen.name.clone(), Spot { centre: DVec2::new(at.x.atan2(-at.z), -at.y), height: glass.size.y }))
    };
    let (names, spots): (Vec<String>, Vec<Spot>) = rig.screens.iter().enumerate().filter_map(seen).unzip();
    rows(&spots).concat().into_iter().map(|index| names[index].clone()).collect()
}

/// A wall of these screens, in rows, with no kink between neighbours.
pub fn chain(sizes: Vec<Vec<LitArea>>) -> Chain {
    let mut number = 0;
    let mut link = |LitArea { size, radius }| {
        number += 1;
        Link { name: format!("monitor {number}"), size, radius, bezels: BEZELS, angle: 0.0 }
    };
    Chain { rows: sizes.into_iter().map(|row| row.into_iter().map(&mut link).collect()).collect(), jointed: false }
}

#[cfg(test)]
mod tests {
    use oriel_space::layout::Preset;

    use super::*;

    #[test]
    fn a_portrait_monitor_shares_a_row_and_a_laptop_beneath_does_not() {
        let spot = |x, y, height| Spot { centre: DVec2::new(x, y), height };
        let desk = [spot(960.0, 540.0, 1080.0), spot(960.0, 1530.0, 900.0), spot(-540.0, 300.0, 1920.0)];
        assert_eq!(rows(&desk), [vec![2, 0], vec![1]]);
    }

    #[test]
    fn screens_are_ordered_by_where_they_stand_and_not_by_the_file() {
        let mut rig = Rig::new(Vec::new());
        Preset::TwoLevels.apply(&mut rig, None);
        rig.screens.reverse();
        let names = ["top-left", "top-centre", "top-right", "bottom-left", "bottom-centre", "bottom-right"];
        assert_eq!(screens_in_order(&rig), names);
    }
}
