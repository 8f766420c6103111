//! glTF's `KHR_gaussian_splatting`, as it was ratified and as its drafts had it.

use glam::{Quat, Vec3};
use oriel_scene::read::{Component, Files, Host, SplatPrimitive, Table, with_splat_primitives};
use oriel_scene::{ColourSpace, Gaussian, SplatPacker, Splats, Up};

use crate::capture::{Capture, check_count, degree_of};
use crate::numbers::{colour_from_dc, exp, f32_at, sigmoid};
use crate::{spz, staging::Axes};

/// So many rows are looked at to tell logarithms and logits from plain values.
const PROBED_ROWS: usize = 1000;

/// `None` if it shows no splats.
pub async fn read(bytes: &[u8], files: &Files<'_, impl Host>) -> Result<Option<Capture>, String> {
    with_splat_primitives(bytes, files, |file| {
        let Some(first) = file.primitives.first() else { return Ok(None) };
        let (mut count, mut degree) = (0, 0);
        for primitive in &file.primitives {
            let (own_count, own_degree) = match primitive.spz {
                Some(bytes) => spz::Header::of(bytes).map(|header| (header.count as u64, header.degree))?,
                None => (primitive.count, degree_of(harmonic_names().take_while(|name| primitive.has(name)).count())),
            };
            (count, degree) = (count + own_count, degree.max(own_degree));
        }
        check_count(count)?;
        let moves = file.primitives.windows(2).filter(|pair| pair[0].scene_from_splats != pair[1].scene_from_splats);
        if moves.count() >= Splats::MOST_PARTS {
            let most = Splats::MOST_PARTS;
            return Err(format!(
                "its splats are in over {most} nodes that stand differently, which is the limit. Merge them."
            ));
        }

        let is_linear = first.colour_space.starts_with("lin") || first.colour_space == "BT.709";
        let mut capture = Capture::new(degree, if is_linear { ColourSpace::Linear } else { ColourSpace::Srgb });
        for primitive in &file.primitives {
            capture.packer.place(primitive.scene_from_splats);
            if let Some(bytes) = primitive.spz {
                spz::push_all(bytes, &mut capture.packer)?;
            } else {
                let (columns, mut gaussian) = (Columns::of(primitive)?, Gaussian::default());
                (0..columns.positions.rows).for_each(|row| columns.push(row, &mut gaussian, &mut capture.packer));
            }
        }
        // PlayCanvas's tools stand a PLY up by half a turn about z, which leaves its front toward −z.
        let is_turned = ["splat-transform", "SuperSplat"].iter().any(|tool| file.generator.contains(tool));
        capture.axes = Axes { faces_away: is_turned, ..Axes::usually(Up::Y) };
        capture.has_meshes = file.has_meshes;
        Ok(Some(capture))
    })
    .await
}

fn harmonic_names() -> impl Iterator<Item = String> {
    (1..=3).flat_map(|degree| (0..=2 * degree).map(move |nth| format!("SH_DEGREE_{degree}_COEF_{nth}")))
}

/// The attributes of one primitive, which all have as many rows.
struct Columns<'a> {
    positions: Table<'a>,
    rotations: Table<'a>,
    scales: Table<'a>,
    opacities: Option<Table<'a>>,
    /// The harmonic of degree 0. The first drafts had only `colours`, with the opacity in them.
    base: Option<Table<'a>>,
    colours: Option<Table<'a>>,
    harmonics: Vec<Table<'a>>,
    /// One draft stored what a PLY stores, under the same names.
    has_log_scales: bool,
    has_logits: bool,
}

impl<'a> Columns<'a> {
    fn of(primitive: &SplatPrimitive<'a>) -> Result<Self, String> {
        let optional = |name: &str, width: usize| match primitive.table(name)? {
            Some(table) if table.rows as u64 != primitive.count || table.width < width => {
                Err(format!("the {name} of its splats does not hold {} rows of {width}.", primitive.count))
            }
            table => Ok(table),
        };
        let required = |name: &str, width| optional(name, width)?.ok_or_else(|| format!("its splats have no {name}."));
        let (scales, opacities) = (required("SCALE", 3)?, optional("OPACITY", 1)?);
        let is_beyond = |table: &Table, most: f32| {
            (0..table.rows.min(PROBED_ROWS))
                .map(|row| values::<1>(table, row)[0])
                .any(|value| value < 0.0 || value > most)
        };
        let harmonics = harmonic_names().map_while(|name| optional(&name, 3).transpose());
        Ok(Self {
            positions: required("POSITION", 3)?,
            rotations: required("ROTATION", 4)?,
            has_log_scales: is_beyond(&scales, f32::INFINITY),
            has_logits: opacities.as_ref().is_some_and(|table| is_beyond(table, 1.001)),
            scales,
            opacities,
            base: optional("SH_DEGREE_0_COEF_0", 3)?,
            // These are fractions, though some files do not say so.
            colours: optional("COLOR_0", 3)?.map(|table| Table { normalized: true, ..table }),
            harmonics: harmonics.collect::<Result<_, _>>()?,
        })
    }

    /// A function of its own, since browsers optimise WebAssembly only between calls.
    #[inline(never)]
    fn push(&self, row: usize, gaussian: &mut Gaussian, packer: &mut SplatPacker) {
        gaussian.centre = values(&self.positions, row).into();
        gaussian.rotation = Quat::from_array(values(&self.rotations, row));
        let scale = Vec3::from(values(&self.scales, row));
        gaussian.scale = if self.has_log_scales { scale.map(exp) } else { scale };
        let fallback = || self.colours.as_ref().map_or([0.5, 0.5, 0.5, 1.0], |table| values(table, row));
        gaussian.colour = match &self.base {
            Some(table) => colour_from_dc(values(table, row).into()),
            None => Vec3::from_slice(&fallback()),
        };
        gaussian.opacity = match self.opacities.as_ref().map(|table| values(table, row)) {
            Some([logit]) if self.has_logits => sigmoid(logit),
            Some([opacity]) => opacity,
            None => fallback()[3],
        };
        for (colours, table) in gaussian.harmonics.iter_mut().zip(&self.harmonics) {
            *colours = values(table, row);
        }
        packer.push(gaussian);
    }
}

/// Columns that it lacks are 1.
#[inline]
fn values<const N: usize>(table: &Table, row: usize) -> [f32; N] {
    let mut values = [1.0; N];
    if table.component == Component::F32 && table.width >= N {
        let bytes = &table.bytes[row * table.stride..][..4 * N];
        return std::array::from_fn(|column| f32_at(bytes, 4 * column));
    }
    table.read_row(row, &mut values);
    values
}
