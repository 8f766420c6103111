//! Marking the wanted rectangles' corners on the photo.

use std::rc::Rc;

use glam::DVec2;
use oriel_calibrate::CORNER_NAMES;
use sycamore::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

use super::{
    aligner::{Aligner, Picture},
    drawing,
    surface::{self, Act},
};
use crate::ui::controls;

/// The loupe shows this many of the photo's pixels each way, each this many times as large.
const LOUPE: (f64, f64) = (48.0, 4.0);

/// How far an arrow moves a mark, in the photo's pixels.
const STEP: f64 = 0.5;

/// A mark's radius, as a share of the photo's longer side.
const MARK: f64 = 0.012;

pub fn has_photo(aligner: Aligner) -> bool {
    !pictures(aligner).is_empty()
}

fn pictures(Aligner { ui, shoot, .. }: Aligner) -> Vec<Rc<Picture>> {
    let room = ui.app.session().room();
    shoot.with(|it| it.reference(&room.rig).unwrap_or_default().into_iter().map(|it| it.1.clone()).collect())
}

pub fn stage(aligner: Aligner) -> View {
    let Aligner { ui, shoot, .. } = aligner;
    let pictures = create_selector_with(
        move || pictures(aligner),
        |old, new| old.iter().map(Rc::as_ptr).eq(new.iter().map(Rc::as_ptr)),
    );
    let size = create_selector(move || {
        pictures.with(|all| all.first().map_or([1; 2], |it| [it.bitmap.width(), it.bitmap.height()]))
    });
    let marks = create_selector(move || {
        shoot.with(|it| it.marks(&ui.app.session().room().rig)).map_or(Vec::new(), |(marks, _)| marks.concat())
    });
    let wanted = create_signal(0);
    let chosen = create_selector(move || wanted.get() % marks.with(Vec::len).max(1));
    let place = move || marks.with(|all| all.get(chosen.get()).copied().unwrap_or_default());
    let put = move |pixel: DVec2| {
        let (room, mark) = (ui.app.session().room(), chosen.get());
        shoot.update(|it| it.put_mark(&room.rig, mark, pixel));
    };

    let (photo, loupe) = (create_node_ref(), create_node_ref());
    let side = (LOUPE.0 * LOUPE.1).to_string();
    let (wide, high) = (side.clone(), side);
    let (under, magnified) =
        (view! { canvas(r#ref=photo) }, view! { canvas(r#ref=loupe, "width"=wide, "height"=high) });
    let canvas = |node: NodeRef| node.get().unchecked_into::<HtmlCanvasElement>();
    let context = move |node| Some(canvas(node).get_context("2d").ok()??.unchecked_into::<CanvasRenderingContext2d>());
    create_effect(move || {
        let [width, height] = size.get();
        canvas(photo).set_width(width);
        canvas(photo).set_height(height);
        let Some(context) = context(photo) else { return };
        // Each photo from a tripod has one projector's light.
        context.set_global_composite_operation("lighten").ok();
        for picture in pictures.get_clone() {
            context.draw_image_with_image_bitmap(&picture.bitmap, 0.0, 0.0).ok();
        }
    });
    create_effect(move || {
        pictures.track();
        let (Some(context), (span, zoom)) = (context(loupe), LOUPE) else { return };
        let corner = span / 2.0 - (place() + 0.5);
        context.set_transform(zoom, 0.0, 0.0, zoom, 0.0, 0.0).ok();
        context.clear_rect(0.0, 0.0, span, span);
        context.draw_image_with_html_canvas_element(&canvas(photo), corner.x, corner.y).ok();
    });

    // The centre of the top left pixel is (0, 0).
    let area = create_selector(move || [DVec2::splat(-0.5), size.get().map(f64::from).into()]);
    let shapes = create_selector(move || {
        let (marks, radius, mut svg) = (marks.get_clone(), MARK * area.get()[1].max_element(), String::new());
        for (wall, corners) in marks.chunks(4).enumerate() {
            let outline = drawing::path(&[[corners, &corners[..1]].concat()]);
            svg += &format!("<g class='halo'>{outline}</g><g class='other'>{outline}</g>");
            svg += &drawing::label(corners.iter().sum::<DVec2>() / 4.0, 2.5 * radius, &format!("Wall {}", wall + 1));
        }
        svg.extend(marks.iter().enumerate().map(|(index, at)| drawing::ring(*at, radius, index == chosen.get())));
        svg
    });
    let grip = create_signal(DVec2::ZERO);
    let act = move |act: Act| match act {
        Act::Press(at, reach) => {
            // Where two walls share a corner, the chosen mark stays so.
            let distance =
                |(index, mark): (usize, &DVec2)| (mark.distance(at) - f64::from(index == chosen.get()), index);
            let nearest = marks.with(|all| all.iter().enumerate().map(distance).min_by(|a, b| a.0.total_cmp(&b.0)));
            wanted.set(nearest.filter(|it| it.0 < reach).map_or(chosen.get(), |it| it.1));
            grip.set(place());
        }
        Act::Drag(by) => put(grip.get() + by),
        Act::Nudge(by) => put(place() + by),
        Act::Cycle(steps) => wanted.set((chosen.get() + marks.with(Vec::len)).saturating_add_signed(steps)),
    };
    let label = "The rectangles' corners on the photo. The arrow keys move the chosen one, and Space chooses the next.";
    let surface = surface::surface(label, area, shapes, under, *create_signal(STEP), Rc::new(act));
    let name = move || format!("Wall {}, {} corner", chosen.get() / 4 + 1, CORNER_NAMES[chosen.get() % 4]);
    let arrows = surface::arrows(Rc::new(move |way| put(place() + way * STEP)));
    let next = controls::button("Next", move || act(Act::Cycle(1)));
    view! {
        (surface)
        div(class="marking") {
            div(class="loupe", aria-hidden="true") { (magnified) }
            div { p(role="status") { (name()) } div(class="row") { (arrows) (next) } }
        }
    }
}
