//! What is shown, as attributes: for a link, a snippet of HTML or an exhibit. And what lies over the picture.

use oriel_scene::{Place, Turn};
use oriel_space::Pose;
use serde_json::{Value, json};

use super::Session;
use crate::{
    content::Model,
    json,
    parameters::{Embedding, Tracker},
    presentation::{Backdrop, Presentation, write_view},
    world::{Parent, Placement},
};

const INVITATION: &str = "Step closer, and move your head to look around";

/// What the site shows when these are not set. Whoever opens a link may have stored others, and an element's own
/// background is transparent.
const UNSET: [(&str, &str); 4] =
    [("background", "room"), ("environment-image", "neutral"), ("exposure", "1"), ("auto-rotate", "off")];

fn escape_for_query(text: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-._~/:,".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    text.bytes().map(escape).collect()
}

impl Session {
    /// The attributes that show this model as it now is, or with `None` the built-in scene. A model that did not come
    /// by address has no `model` among them.
    pub fn attributes_for(&self, model: Option<&Model>) -> Vec<(&'static str, String)> {
        let Some(Model { entry, info, .. }) = model else {
            let view = write_view(Placement { world: self.world.room_from_world(), model: None });
            return [("scene", self.scene().name().into())].into_iter().chain(view.map(|it| ("view", it))).collect();
        };
        let (mut entry, mut placement) = (entry.clone(), self.world.placement(entry.id.into()));
        let is_only_turned = |(parent, pose): &mut (Parent, Pose)| {
            *parent == Parent::Stand && pose.scale == 1.0 && pose.translation == glam::DVec3::ZERO
        };
        if let Some(Turn { yaw, pitch, .. }) = placement.model.take_if(is_only_turned).map(|it| Turn::from_pose(it.1)) {
            entry.fitting.angle = Some([yaw, pitch].map(|angle| (angle.to_degrees() * 10.0).round() / 10.0));
        }
        let in_room = entry.place(&self.parameters) == Place::Room;
        let lasting = |address: &Option<String>| address.clone().filter(|address| !address.starts_with("blob:"));
        let first = [
            ("model", lasting(&entry.address)),
            ("depth-map", lasting(&entry.depth_map)),
            ("place", in_room.then(|| "room".into())),
        ];
        let of_scene = Presentation::OF_THE_SCENE.into_iter().chain(["skybox-image"]);
        let last = of_scene.map(|name| (name, self.presentation().text(name))).chain([("view", write_view(placement))]);
        let given = |(name, text): (&'static str, Option<String>)| Some((name, text?));
        first.into_iter().filter_map(given).chain(entry.attributes(info)).chain(last.filter_map(given)).collect()
    }

    /// The address at which the `site` shows the newest model, or the built-in scene, as it is here. `absolute`
    /// completes an address.
    pub fn link(&self, site: &str, absolute: &dyn Fn(&str) -> String) -> String {
        let pairs = self.portable_attributes(&UNSET, absolute);
        let pairs: Vec<_> = pairs.iter().map(|(name, text)| format!("{name}={}", escape_for_query(text))).collect();
        format!("{site}?{}", pairs.join("&"))
    }

    /// The HTML that shows the same in another page. A model from this device is named as if it lay beside that page.
    pub fn snippet(&self, site: &str, absolute: &dyn Fn(&str) -> String) -> String {
        let mut pairs = self.portable_attributes(&UNSET[..1], absolute);
        if let Some(model) = self.content.models().last().filter(|_| pairs[0].0 != "model") {
            pairs.insert(0, ("model", escape_for_query(&model.info.name)));
        }
        let quoted = |text: &str| text.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;");
        let attributes: String = pairs.iter().map(|(name, text)| format!(" {name}=\"{}\"", quoted(text))).collect();
        let script = format!("<script type=\"module\" src=\"{}web/oriel-window.js\"></script>", quoted(site));
        format!("{script}\n<oriel-window{attributes}></oriel-window>")
    }

    /// What a link or a snippet cannot carry, in sentences.
    pub fn left_behind(&self) -> Vec<String> {
        let (models, mut lines) = (self.content.models(), Vec::new());
        if let Some(model @ Model { entry, info, .. }) = models.last() {
            let name = &info.name;
            if self.attributes_for(Some(model)).first().is_none_or(|(first, _)| *first != "model") {
                lines.push(format!(
                    "{name} is a file on this device, so a link cannot carry it. \
                     Put it on a web server and open it by its address, or save an exhibit as a zip."
                ));
            }
            lines
                .extend((models.len() > 1).then(|| format!("A link shows only {name}. An exhibit keeps every model.")));
            lines.extend((!entry.labels.is_empty()).then(|| "Labels travel only in an exhibit.".into()));
        }
        let is_plain = self.look().fill == Default::default() && self.look().projection == Default::default();
        lines.extend((!is_plain).then(|| "A link does not carry the surfaces or the projection.".into()));
        lines
    }

    /// With `unset` for those that a model has none of.
    fn portable_attributes(
        &self,
        unset: &[(&'static str, &str)],
        absolute: &dyn Fn(&str) -> String,
    ) -> Vec<(&'static str, String)> {
        let model = self.content.models().last();
        let mut pairs = self.attributes_for(model);
        let Presentation { background, environment, .. } = self.presentation();
        for (name, text) in &mut pairs {
            let is_address = match *name {
                "background" => matches!(background, Some(Backdrop::Panorama(_))),
                "environment-image" => environment.is_some(),
                other => ["model", "depth-map", "skybox-image"].contains(&other),
            };
            if is_address {
                *text = absolute(text);
            }
        }
        for &(name, text) in unset.iter().filter(|_| model.is_some()) {
            let is_set =
                |(other, _): &(&str, String)| *other == name || name == "background" && *other == "skybox-image";
            if !pairs.iter().any(is_set) {
                pairs.push((name, text.into()));
            }
        }
        pairs
    }

    /// The items of an exhibit of what is shown, as JSON, one for each model in order.
    pub fn items_json(&self) -> String {
        let item = |model: Option<&Model>| {
            let mut item = json!({});
            self.attributes_for(model).into_iter().for_each(|(name, text)| item[name] = text.into());
            if let Some(Model { entry, .. }) = model {
                let name = entry.name.rsplit_once('.').map_or(&*entry.name, |(stem, _)| stem);
                let (title, caption) = self.item().map_or((name, ""), |item| (&item.title, &item.caption));
                (item["title"], item["caption"], item["labels"]) =
                    (title.into(), caption.into(), json::value(&entry.labels));
            }
            item
        };
        let models = self.content.models().iter().map(Some).chain(self.content.models().is_empty().then_some(None));
        models.map(item).collect::<Value>().to_string()
    }

    /// What the element puts over its picture (`web/overlay.js`).
    pub fn overlay(&self) -> Value {
        let (parameters, is_element) = (&self.parameters, self.embedding == Some(Embedding::Element));
        let has_controls = is_element && !parameters.hide_panels;
        let is_on = self.tracker.is_some_and(Tracker::uses_camera) && !self.tracker_has_failed();
        let is_empty = self.is_blank() || !self.frames.is_shown || self.backend.is_none();
        let is_quiet = |topic| is_empty && parameters.has_poster && topic != crate::Topic::Tracker;
        let problem = self.problems().into_iter().find(|(topic, _)| has_controls && !is_quiet(*topic));
        let (item, models) = (self.item(), self.content.models().iter());
        let labels = models
            .flat_map(|Model { entry, .. }| entry.labels.iter().map(|it| json!([entry.id, it.position, it.text])));
        let invitation = self.exhibiting.programme.show.as_ref().and_then(|show| show.invitation.as_deref());
        json!({
            "camera": (has_controls && !self.is_blank() && parameters.tracker.is_none_or(Tracker::uses_camera)).then_some(is_on),
            "message": problem.map(|(_, problem)| problem),
            "progress": self.content.progress().map(Option::unwrap_or_default),
            "showsProgress": has_controls,
            "isEmpty": is_empty,
            "isLocked": parameters.is_locked,
            "isKiosk": parameters.kiosk,
            "title": item.map(|item| &item.title),
            "caption": item.map(|item| &item.caption),
            "hasSteps": self.exhibiting.programme.count() > 1 && !parameters.hide_panels,
            "invitation": self.attracts().then_some(invitation.unwrap_or(INVITATION)),
            "labels": labels.collect::<Value>(),
        })
    }
}
