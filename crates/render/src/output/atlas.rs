//! One texture for all of a frame's flat views, so that the scene is drawn in one pass and resampled in another.

use glam::UVec2;

/// A texture that has had to grow gets this much to spare along each side, so that a moving head seldom needs another.
const HEADROOM: f32 = 1.06;

/// One that is more than this many times as large as need be is given up, since all of it is cleared and resolved.
const MOST_WASTE: f64 = 1.5;

/// As many as an 8K display has. With multisampling and depth, each takes 36 bytes.
const MOST_PIXELS: f64 = 7680.0 * 4320.0;

#[derive(Debug, PartialEq)]
pub struct Packing {
    pub size: UVec2,
    /// The top left and bottom right of each view.
    pub places: Vec<[UVec2; 2]>,
}

impl Packing {
    /// `current` is the size of the texture at hand. Views that the device has no room for are made smaller.
    pub fn new(views: &[UVec2], current: Option<UVec2>, longest_side: u32) -> Self {
        let mut views: Vec<_> = views.iter().map(|view| view.min(UVec2::splat(longest_side))).collect();
        let tightest = loop {
            // As wide as the first view, the first two, and so on, or as the device allows.
            let widths = views.iter().scan(0, |width, view| {
                *width += view.x;
                Some(*width)
            });
            let packings = widths.chain([longest_side]).map(|width| Self::in_columns(&views, width));
            let fitting = packings.filter(|it| it.size.max_element() <= longest_side && it.area() <= MOST_PIXELS);
            match fitting.reduce(|best, it| if it.area() < best.area() { it } else { best }) {
                Some(tightest) => break tightest,
                None => views.iter_mut().for_each(|view| *view = (view.as_vec2() * 0.9).as_uvec2().max(UVec2::ONE)),
            }
        };
        let Some(size) = current else { return tightest };
        let kept = [&tightest, &Self::in_columns(&views, size.x)]
            .into_iter()
            .find(|it| it.size.cmple(size).all())
            .map(|it| it.places.clone());
        match kept.map(|places| Self { size, places }) {
            Some(kept) if kept.area() <= MOST_WASTE * tightest.area() => kept,
            Some(_) => tightest,
            None => Self {
                size: (tightest.size.as_vec2() * HEADROOM).as_uvec2().min(UVec2::splat(longest_side)),
                ..tightest
            },
        }
    }

    fn area(&self) -> f64 {
        self.size.as_dvec2().element_product()
    }

    /// Each view in turn goes as near to the top as it can, against the left edge or the right side of another.
    fn in_columns(views: &[UVec2], width: u32) -> Self {
        let mut packing = Self { size: UVec2::ONE, places: Vec::new() };
        for &view in views {
            let lefts = packing.places.iter().map(|[_, end]| end.x).filter(|left| left + view.x <= width);
            let top = |left: u32| {
                let above = packing.places.iter().filter(|[start, end]| start.x < left + view.x && end.x > left);
                above.map(|[_, end]| end.y).max().unwrap_or(0)
            };
            let (top, left) = lefts.map(|left| (top(left), left)).fold((top(0), 0), Ord::min);
            let start = UVec2::new(left, top);
            packing.places.push([start, start + view]);
            packing.size = packing.size.max(start + view);
        }
        packing
    }
}

#[cfg(test)]
mod tests {
    use glam::uvec2;

    use super::*;

    const DOME: [UVec2; 5] = [uvec2(640, 640), uvec2(320, 1000), uvec2(320, 1000), uvec2(1000, 320), uvec2(1000, 320)];

    #[track_caller]
    fn assert_apart_and_within(Packing { size, places }: &Packing) {
        for (index, [start, end]) in places.iter().enumerate() {
            assert!(end.cmple(*size).all() && start.cmplt(*end).all());
            assert!(places[..index].iter().all(|[from, to]| from.cmpge(*end).any() || to.cmple(*start).any()));
        }
    }

    #[test]
    fn views_keep_their_size_and_little_is_wasted() {
        let packing = Packing::new(&DOME, None, 8192);
        assert_apart_and_within(&packing);
        assert!(packing.places.iter().map(|[start, end]| end - start).eq(DOME));
        let used: u32 = DOME.iter().map(|view| view.element_product()).sum();
        assert!(packing.area() < 1.3 * f64::from(used), "{packing:?}");
    }

    #[test]
    fn a_small_device_gets_smaller_views() {
        let packing = Packing::new(&DOME.repeat(4), None, 1024);
        assert_apart_and_within(&packing);
        assert!(packing.size.max_element() <= 1024 && packing.places.len() == 20);
    }

    #[test]
    fn the_texture_is_kept_while_the_views_change_a_little() {
        let size = |width, current| Packing::new(&[uvec2(width, 500)], current, 8192).size;
        let grown = size(1010, Some(size(1000, None)));
        assert_eq!(
            [size(1040, Some(grown)), size(900, Some(grown)), size(300, Some(grown))],
            [grown, grown, uvec2(300, 500)]
        );
    }
}
