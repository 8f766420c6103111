//! Between a model's own settings and the attributes that name them.

use oriel_scene::{Fitting, ModelInfo};

use super::Entry;
use crate::parameters::{
    Choice,
    presentation::{Presentation, STILL, number},
};

impl Entry {
    /// Takes whatever differs from `before`, and leaves the rest as its user has set it.
    pub(crate) fn follow(&mut self, before: &Presentation, after: &Presentation, info: &ModelInfo) {
        fn follow<T: PartialEq + Copy>(value: &mut T, before: T, after: T) {
            if before != after {
                *value = after;
            }
        }
        let (fitting, old, new) = (&mut self.fitting, before.fitting, after.fitting);
        follow(&mut fitting.true_size, old.true_size, new.true_size);
        follow(&mut fitting.size, old.size, new.size);
        follow(&mut fitting.unit, old.unit, new.unit);
        follow(&mut fitting.up, old.up, new.up);
        follow(&mut fitting.forward, old.forward, new.forward);
        follow(&mut fitting.angle, old.angle, new.angle);
        follow(&mut fitting.seen_from, old.seen_from, new.seen_from);
        follow(&mut self.relief, before.depth.relief, after.depth.relief);
        follow(&mut self.near_is_light, before.depth.near_is_light, after.depth.near_is_light);
        follow(&mut self.clip, before.clip(info).unwrap_or(0), after.clip(info).unwrap_or(0));
        follow(&mut self.variant, before.variant_of(info), after.variant_of(info));
    }

    /// The attributes that show it as it is, leaving out what is usual.
    pub(crate) fn attributes(&self, info: &ModelInfo) -> Vec<(&'static str, String)> {
        let Fitting { true_size, unit, up, forward, size, angle, seen_from } = self.fitting;
        let clip = info.clips.get(self.clip).map_or(STILL, String::as_str);
        let all = [
            ("up", up.map(|up| up.name().into())),
            ("unit", unit.map(|unit| unit.name().into())),
            ("size", if true_size { Some("true".into()) } else { size.map(number) }),
            ("depth", (forward != 0.0).then(|| number(-forward))),
            ("camera-orbit", angle.map(|[yaw, pitch]| format!("{}deg {}deg", number(-yaw), number(90.0 - pitch)))),
            ("seen-from", seen_from.map(|side| side.name().into())),
            ("relief", self.relief.map(number)),
            ("depth-near", self.near_is_light.map(|is_light| if is_light { "light" } else { "dark" }.into())),
            ("animation-name", (self.clip > 0).then(|| clip.into())),
            ("variant-name", self.variant.and_then(|variant| info.variants.get(variant).cloned())),
        ];
        all.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }
}

#[cfg(test)]
mod tests {
    use oriel_scene::{Side, Unit, Up};

    use super::*;
    use crate::parameters::Parameters;

    #[test]
    fn what_is_described_reads_back_the_same() {
        let names = |names: [&str; 2]| names.map(String::from).into();
        let info =
            ModelInfo { clips: names(["Walk", "Run"]), variants: names(["Red", "Sea green"]), ..Default::default() };
        let (unit, up, angle) = (Some(Unit::Inch), Some(Up::MinusZ), Some([-40.0, 12.5]));
        for (clip, true_size, size) in [(1, true, None), (2, false, Some(0.000_125))] {
            let fitting = Fitting { true_size, unit, up, forward: 0.03, size, angle, seen_from: Some(Side::Inside) };
            let (mut shown, mut again) = (Entry::default(), Entry::default());
            (shown.fitting, shown.clip, shown.variant) = (fitting, clip, Some(1));
            (shown.relief, shown.near_is_light) = (Some(0.25), Some(true_size));
            let written = shown.attributes(&info);
            let read = Parameters::read(|name| written.iter().find(|it| it.0 == name).map(|it| it.1.clone()));
            again.follow(&Presentation::default(), &read.presentation, &info);
            assert_eq!(again, shown);
        }
    }
}
