//! What stands behind the glass: a built-in scene, or models and their background.

use glam::{DAffine3, DVec2, DVec3};
use oriel_scene::{
    Anchor, Background, Bounds, BuiltIn, Exhibit, Fill, Home, Light, Order, Packed, Place, Ray, brackets, showcase,
};
use oriel_space::Pose;
use wgpu::CommandEncoder;

use crate::Context;
use crate::camera::ShadowView;
use crate::contact::{ContactShadow, Floor};
use crate::layer::{Layer, LayerState};
use crate::sky::Sky;

/// A fitted model is seen whole, so a coarse shadow map is enough, and its edges are softer.
const FITTED_TEXELS: u32 = 256;
/// A model that is enlarged, or is a building, gets about this many texels for each height of the stage.
const TEXELS_PER_STAGE: f64 = 260.0;
const MAX_TEXELS: u32 = 2048;

/// A contact shadow's alpha where the model touches its floor: in the open, and on a plinth, which has the light's too.
const CONTACT_DARKNESS: [f64; 2] = [0.7, 0.45];
/// On a plinth it has faded away once its rim has left the top by this share of the plinth's radius.
const CONTACT_LEEWAY: f64 = 0.12;

/// What the scenery was built for.
#[derive(Clone, PartialEq)]
enum Scenery {
    BuiltIn(BuiltIn, DVec2),
    Showcase(DVec2, Vec<Bounds>),
}

struct Model {
    id: u64,
    layer: Layer,
    /// While it is picked up.
    brackets: Option<Layer>,
    /// Once it has had one.
    contact_shadow: Option<ContactShadow>,
}

/// A model in the last order.
#[derive(Clone, Copy, PartialEq)]
struct Shown {
    index: usize,
    exhibit: Exhibit,
    stage_from_model: Pose,
    floor: Option<Floor>,
}

pub struct Stage {
    models: Vec<Model>,
    skies: Vec<(u64, Sky)>,
    shown: Vec<Shown>,
    scenery: Option<(Scenery, Layer)>,
    /// The panoramas that are behind the models, and that light them.
    background: Option<u64>,
    environment: Option<u64>,
    /// In sRGB, with alpha: what shows where nothing is drawn.
    pub clear_colour: [u8; 4],
    pub light: Light,
    /// The frame in which everything is lit and drawn.
    pub room_from_stage: Pose,
    /// Round everything, on the stage.
    pub content: Bounds,
    /// Round the shadow casters, in the light's frame.
    pub casters: Bounds,
}

impl Stage {
    pub fn new() -> Self {
        Self {
            models: Vec::new(),
            skies: Vec::new(),
            shown: Vec::new(),
            scenery: None,
            background: None,
            environment: None,
            clear_colour: [0; 4],
            light: Light::studio(),
            room_from_stage: Pose::IDENTITY,
            content: Bounds::EMPTY,
            casters: Bounds::EMPTY,
        }
    }

    pub fn keep_model(&mut self, id: u64, layer: Layer) {
        self.models.push(Model { id, layer, brackets: None, contact_shadow: None });
    }

    pub fn model_mut(&mut self, id: u64) -> Option<&mut Layer> {
        self.models.iter_mut().find(|model| model.id == id).map(|model| &mut model.layer)
    }

    pub fn keep_sky(&mut self, id: u64, sky: Sky) {
        self.skies.push((id, sky));
    }

    pub fn drop_model(&mut self, id: u64) {
        self.skies.retain(|(held, _)| *held != id);
        if let Some(index) = self.models.iter().position(|model| model.id == id) {
            self.models.remove(index);
            self.shown.clear();
        }
    }

    fn shown_models(&self) -> impl Iterator<Item = &Model> {
        self.shown.iter().map(|shown| &self.models[shown.index])
    }

    pub fn shows_models(&self) -> bool {
        !self.shown.is_empty()
    }

    /// All but a showcase.
    pub fn foreground(&self) -> impl Iterator<Item = &Layer> {
        let built_in = self.scenery.iter().filter(|(built, _)| matches!(built, Scenery::BuiltIn(..)));
        let models = self.shown_models().flat_map(|model| [Some(&model.layer), model.brackets.as_ref()]).flatten();
        models.chain(built_in.map(|(_, layer)| layer))
    }

    /// It hides no model, even one that has been tipped or enlarged into its plinth or its walls.
    pub fn showcase(&self) -> Option<&Layer> {
        self.scenery.as_ref().filter(|(built, _)| matches!(built, Scenery::Showcase(..))).map(|(_, layer)| layer)
    }

    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.foreground().chain(self.showcase())
    }

    fn sky(&self, id: Option<u64>) -> Option<&Sky> {
        self.skies.iter().find(|(held, _)| Some(*held) == id).map(|(_, sky)| sky)
    }

    pub fn background_sky(&self) -> Option<&Sky> {
        self.sky(self.background)
    }

    pub fn lighting_sky(&self) -> Option<&Sky> {
        self.sky(self.environment)
    }

    pub fn contact_shadows(&self) -> impl Iterator<Item = &ContactShadow> {
        self.shown.iter().filter_map(|shown| shown.floor.and(self.models[shown.index].contact_shadow.as_ref()))
    }

    /// Whether time changes the picture.
    pub fn moves(&self) -> bool {
        self.layers().any(Layer::moves)
    }

    pub fn room_from_model(&self, id: u64) -> Option<Pose> {
        let shown = self.shown.iter().find(|shown| shown.exhibit.model == id)?;
        Some(self.room_from_stage * shown.stage_from_model)
    }

    /// How far along a ray in the room the thing that is drawn there is, and the model that it belongs to.
    pub fn pick(&self, ray: Ray) -> Option<(f64, Option<u64>)> {
        let ray = ray.transformed(self.room_from_stage.inverse().affine());
        let hits = self.shown_models().filter_map(|model| Some((model.layer.pick(ray)?, Some(model.id))));
        hits.min_by(|a, b| a.0.total_cmp(&b.0)).or_else(|| Some((self.scenery.as_ref()?.1.pick(ray)?, None)))
    }

    /// Builds, places and poses what `order` asks for. Returns whether anything has moved.
    pub fn arrange(&mut self, context: &mut Context, order: &Order) -> bool {
        let (shown, wanted) = self.plan(order);
        let mut moved = shown != self.shown;
        self.shown = shown;
        if self.scenery.as_ref().map(|(built, _)| built) != wanted.as_ref() {
            (self.scenery, self.light, moved) = (None, Light::studio(), true);
            self.scenery = wanted.map(|wanted| {
                let layer = self.build(context, &wanted);
                (wanted, layer)
            });
        }
        self.surround(context, order);

        let (fill, seconds) = (order.look.fill, order.shot.time_ms / 1000.0);
        let plain =
            LayerState { stage_from_scene: DAffine3::IDENTITY, fill: Fill::Filled, variant: None, clip: 0, seconds };
        let light_from_stage = ShadowView::light_from_stage(&self.light);
        self.casters = Bounds::EMPTY;
        for &Shown { index, exhibit, stage_from_model, .. } in &self.shown {
            let (Model { layer, brackets: marks, .. }, stage_from_scene) =
                (&mut self.models[index], stage_from_model.affine() * exhibit.stretch.unwrap_or_default());
            let Exhibit { variant, clip, .. } = exhibit;
            moved |= layer.update(context, LayerState { stage_from_scene, fill, variant, clip, seconds });
            *marks = exhibit.is_lifted.then(|| {
                let mut marks = marks.take().unwrap_or_else(|| made(context, brackets(layer.scene.extent().bulk)));
                marks.update(context, LayerState { stage_from_scene, ..plain });
                marks
            });
            let mut seen = layer.casters.transformed(light_from_stage * stage_from_scene);
            // The sphere round a fitted model stays where it is as that turns, and so do the map's texels.
            if exhibit.place == Place::Fit && !seen.is_empty() {
                seen = Bounds::of([seen.centre()]).grown(layer.casters.size().length() * stage_from_model.scale / 2.0);
            }
            self.casters = self.casters.union(seen);
        }
        if let Some((_, scenery)) = &mut self.scenery {
            moved |= scenery.update(context, if self.shown.is_empty() { LayerState { fill, ..plain } } else { plain });
            self.casters = self.casters.union(scenery.casters.transformed(light_from_stage));
        }
        self.content = self.layers().fold(Bounds::EMPTY, |bounds, layer| bounds.union(layer.reach));
        if self.shows_models() && !self.casters.is_empty() {
            let stages =
                self.casters.size().max_element() * self.room_from_stage.scale / order.shot.stage.size.min_element();
            let is_fitted = self.shown.iter().any(|shown| shown.exhibit.place == Place::Fit);
            let least = if is_fitted { FITTED_TEXELS } else { Light::studio().texels };
            self.light.texels = ((TEXELS_PER_STAGE * stages).log2().round().exp2() as u32).clamp(least, MAX_TEXELS);
        }
        moved
    }

    /// Chooses what is behind the models, and what lights them.
    fn surround(&mut self, context: &Context, Order { surroundings, .. }: &Order) {
        (self.background, self.clear_colour) = match surroundings.background {
            Background::Room => (None, [0, 0, 0, 255]),
            Background::Transparent => (None, [0; 4]),
            Background::Colour([red, green, blue]) => (None, [red, green, blue, 255]),
            Background::Panorama(id) => (Some(id), [0; 4]),
        };
        self.environment = surroundings.environment.or(self.background);
        if !self.shows_models() {
            (self.background, self.environment, self.clear_colour) = (None, None, [0, 0, 0, 255]);
        }
        if let Some((_, sky)) = self.skies.iter_mut().find(|(id, _)| Some(*id) == self.background) {
            sky.prepare_picture(context);
        }
    }

    pub fn update_contact_shadows(&mut self, context: &Context, encoder: &mut CommandEncoder) {
        for shown in &self.shown {
            let (Model { layer, contact_shadow, .. }, Some(floor)) = (&mut self.models[shown.index], shown.floor)
            else {
                continue;
            };
            let shadow = contact_shadow.get_or_insert_with(|| ContactShadow::new(context));
            shadow.update(context, encoder, layer, shown.stage_from_model.affine(), floor);
        }
    }

    /// Places the stage in the room and the models on it, and says what scenery they need.
    fn plan(&mut self, Order { shot, scene, surroundings, exhibits, .. }: &Order) -> (Vec<Shown>, Option<Scenery>) {
        // To a hundredth of a millimetre, so that rounding in a moving rig does not rebuild the scenery.
        let size = ((shot.stage.size * 1e5).round() / 1e5).max(DVec2::splat(1e-3));
        let held =
            |exhibit: &Exhibit| Some((self.models.iter().position(|model| model.id == exhibit.model)?, *exhibit));
        let exhibits: Vec<_> = exhibits.iter().filter_map(held).collect();
        let fitted = exhibits.iter().filter(|(_, exhibit)| exhibit.place == Place::Fit).count();
        let world_from_stage = match exhibits.first().filter(|_| fitted == 0) {
            // A model far from the origin takes the stage with it, to keep the precision of floats.
            Some(&(index, _)) => {
                let reach = self.models[index].layer.scene.reach;
                Pose::from_translation(if reach.is_empty() {
                    DVec3::ZERO
                } else {
                    DVec3::ZERO.clamp(reach.min, reach.max)
                })
            }
            None => shot.stage.room_from_glass,
        };
        self.room_from_stage = shot.room_from_world * world_from_stage;

        let (background, mut shown, mut fitted_bounds) = (surroundings.background, Vec::new(), Vec::new());
        let looks_into = |(index, exhibit): &(usize, Exhibit)| {
            exhibit.place == Place::Fit && exhibit.fitting.looks_into(&self.models[*index].layer.scene.extent())
        };
        let is_open = exhibits.iter().any(looks_into);
        let in_showcase = background == Background::Room && fitted > 0 && !is_open;
        for (index, exhibit) in exhibits {
            let extent = self.models[index].layer.scene.extent();
            let home = (exhibit.place == Place::Fit)
                .then(|| exhibit.fitting.home(extent, size, [fitted_bounds.len(), fitted], in_showcase));
            fitted_bounds.extend(home.map(|home| home.bounds()));
            let stage_from_model = match exhibit.anchor {
                Anchor::Home => home.map_or(world_from_stage.inverse(), |home| home.stage_from_model(home.start)),
                Anchor::World(world_from_model) => world_from_stage.inverse() * world_from_model,
                Anchor::Room(room_from_model) => self.room_from_stage.inverse() * room_from_model,
                Anchor::Stage(stage_from_model) => stage_from_model,
            };
            let standing = home.filter(|_| !exhibit.is_lifted && !is_open);
            let floor = standing.and_then(|home| floor(extent.bulk, home, stage_from_model, background));
            shown.push(Shown { index, exhibit, stage_from_model, floor });
        }
        let scenery = if shown.is_empty() {
            Some(Scenery::BuiltIn(*scene, size))
        } else {
            in_showcase.then_some(Scenery::Showcase(size, fitted_bounds))
        };
        (shown, scenery)
    }

    fn build(&mut self, context: &mut Context, scenery: &Scenery) -> Layer {
        let (packed, light) = match scenery {
            Scenery::BuiltIn(which, size) => which.build(*size),
            Scenery::Showcase(size, models) => (showcase(*size, models), Light::studio()),
        };
        self.light = light;
        made(context, packed)
    }
}

fn made(context: &mut Context, Packed { scene, blocks }: Packed) -> Layer {
    Layer::new(context, scene, Box::new(blocks))
}

/// Where a fitted model's contact shadow lies, if it has one.
fn floor(bulk: Bounds, home: Home, stage_from_model: Pose, background: Background) -> Option<Floor> {
    let model_from_map = Floor::under(bulk, home.upright_from_model.rotation)?;
    let fades_at_edges = background == Background::Transparent;
    let open = Floor { model_from_map, darkness: CONTACT_DARKNESS[0], radius: f64::INFINITY, fades_at_edges };
    match background {
        Background::Transparent | Background::Colour(_) => Some(open),
        Background::Panorama(_) => None,
        Background::Room => {
            let stage_from_upright = stage_from_model * home.upright_from_model.inverse();
            let foot = DVec3::NEG_Y * home.half.y;
            let off_centre = (stage_from_upright * foot).distance(home.centre + foot) / home.half.x;
            let tipped = (stage_from_upright.rotation * DVec3::Y).distance(DVec3::Y);
            let contact = 1.0 - (off_centre + tipped + (stage_from_upright.scale - 1.0).abs()) / CONTACT_LEEWAY;
            let is_on_plinth = contact > 0.0 && home.centre.z + home.half.x <= 0.0;
            let radius = home.half.x / stage_from_model.scale;
            is_on_plinth.then_some(Floor { darkness: CONTACT_DARKNESS[1] * contact, radius, ..open })
        }
    }
}
