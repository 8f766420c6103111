//! How the walls stand to each other, from their rectangles' sizes and marks.

use glam::{DQuat, DVec2, DVec3};
use oriel_marker::{Match, solve_pose};
use oriel_space::{Lens, Pose, output::Pin};

use super::Wall;
use crate::{Refusal, least_squares::minimise, refuse, require, root_mean_square};

/// As multiples of that of [`Lens::guess`]: from 110° across to 20°.
const FOCAL_GUESSES: [f64; 8] = [0.45, 0.6, 0.8, 1.05, 1.45, 2.0, 2.7, 3.6];

/// No focal length is longer or shorter than the guess by more than this factor.
const FOCAL_RANGE: f64 = 3.7;

/// The usual error of a mark, and the distance within which two walls' marks are one, as shares of the photo's side.
const MARK_NOISE: f64 = 0.001;
const SAME_MARK: f64 = 0.012;

/// In metres: how closely corners that two walls share are held together, and the gap at which the sizes are wrong.
const SEAM_NOISE: f64 = 0.0002;
const MAX_SEAM: f64 = 0.01;

/// Marks that are further than this share of their diagonal from any view of the rectangle are of another shape.
const MAX_MISFIT: f64 = 0.015;

const POSE: usize = 6;

/// Two corners that are one point, each as a wall and its corner.
type Seam = [(usize, usize); 2];

/// Moves marks that nearly meet onto each other.
pub fn join(marks: &mut [[DVec2; 4]], longer_side: f64) -> Vec<Seam> {
    let (given, mut seams) = (marks.to_vec(), Vec::new());
    let all = || (0..given.len()).flat_map(|wall| (0..4).map(move |corner| (wall, corner)));
    for (wall, corner) in all() {
        let is_near = |&(a, b): &(usize, usize)| given[a][b].distance(given[wall][corner]) < SAME_MARK * longer_side;
        let near: Vec<_> = all().filter(|other| other.0 != wall).filter(is_near).collect();
        let sum: DVec2 = near.iter().map(|&(wall, corner)| given[wall][corner]).sum();
        marks[wall][corner] = (sum + given[wall][corner]) / (near.len() + 1) as f64;
        seams.extend(near.into_iter().filter(|other| other.0 > wall).map(|other| [(wall, corner), other]));
    }
    seams
}

/// `first_from_wall` for each, with the origin at a rectangle's centre. The focal length is solved for too.
pub fn place(lens: &Lens, walls: &[Wall], marks: &[[DVec2; 4]], seams: &[Seam]) -> Result<Vec<Pose>, Refusal> {
    let point = |(wall, corner): (usize, usize)| ((Pin::SQUARE[corner] - 0.5) * walls[wall].size).extend(0.0);
    let undistorted = |pixel: DVec2| lens.ray(pixel).truncate() * lens.focal + lens.centre;
    let matches: Vec<_> = (0..walls.len())
        .map(|wall| [0, 1, 2, 3].map(|at| Match { point: point((wall, at)), pixel: undistorted(marks[wall][at]) }))
        .collect();
    let pinhole = |factor: f64| Lens { focal: lens.focal * factor, distortion: [0.0; 5], ..*lens };
    let noise = MARK_NOISE * f64::from(lens.size[0].max(lens.size[1]));
    let gap = |poses: &[Pose], [a, b]: Seam| poses[a.0] * point(a) - poses[b.0] * point(b);

    let refine = |factor: f64| {
        let start = |matches: &[Match; 4]| Some(solve_pose(&pinhole(factor), matches).first()?.camera_from_target);
        let starts: Vec<_> = matches.iter().map(start).collect::<Option<_>>()?;
        let poses_of = |values: &[f64]| -> Vec<Pose> {
            let moved = |(pose, by): (&Pose, &[f64])| {
                let turn = DQuat::from_scaled_axis(DVec3::from_slice(&by[3..]));
                Pose::new(pose.translation + DVec3::from_slice(by), turn * pose.rotation)
            };
            starts.iter().zip(values[1..].chunks(POSE)).map(moved).collect()
        };
        let residuals = |values: &[f64], out: &mut Vec<f64>| {
            let (lens, poses) = (pinhole(factor * values[0].exp()), poses_of(values));
            for (pose, matches) in poses.iter().zip(&matches) {
                let miss = |it: &Match| ((lens.project(*pose * it.point) - it.pixel) / noise).to_array();
                out.extend(matches.iter().flat_map(miss));
            }
            out.extend(seams.iter().flat_map(|&seam| (gap(&poses, seam) / SEAM_NOISE).to_array()));
            // One wall leaves the focal length nearly open, and an absurd one would explain any shape.
            let unusual = factor.ln() + values[0];
            out.extend([unusual, 1000.0 * (unusual.abs() - FOCAL_RANGE.ln()).max(0.0)]);
        };
        let (values, mut misses) = (minimise(&vec![0.0; 1 + POSE * walls.len()], &residuals).values, Vec::new());
        residuals(&values, &mut misses);
        Some((root_mean_square(misses.iter().copied()), poses_of(&values), misses))
    };
    let best = FOCAL_GUESSES.into_iter().filter_map(refine).min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, poses, misses)) = best else { return refuse("The marks are too close together. Move them apart.") };

    for (&one, &other) in seams.iter().flat_map(|one| seams.iter().map(move |other| (one, other))) {
        if one.map(|it| it.0) == other.map(|it| it.0) {
            let [a, b] = [0, 1].map(|side| point(one[side]).distance(point(other[side])));
            let [first, second] = one.map(|it| it.0 + 1);
            require(
                (a - b).abs() <= MAX_SEAM,
                format!(
                    "Walls {first} and {second} share an edge, but it is {a:.3} m on one and {b:.3} m on the other."
                ),
            )?;
        }
    }
    let misfit = |wall: usize| {
        let diagonal = marks[wall][0].distance(marks[wall][2]);
        root_mean_square(misses[8 * wall..][..8].iter().copied()) * noise / diagonal
    };
    let worst = (0..walls.len()).max_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or_default();
    let (number, DVec2 { x: width, y: height }) = (worst + 1, walls[worst].size);
    require(
        misfit(worst) <= MAX_MISFIT,
        format!(
            "The marks of wall {number} do not look like a rectangle of {width:.2} × {height:.2} m. \
             Check its width and height, and its marks."
        ),
    )?;
    Ok(poses.iter().map(|&pose| poses[0].inverse() * pose).collect())
}
