//! What the steps are made of.

use std::rc::Rc;

use oriel_session::Session;
use oriel_space::{Unit, layout::split_curve, parse_length};
use sycamore::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{File, HtmlInputElement, KeyboardEvent, SubmitEvent};

use super::{Action, Flow, facts::Fact};
use crate::ui::controls;

/// The id of the open step's heading.
pub const TITLE: &str = "measure-title";

/// Shows `body` for the value of `which`, and builds it anew only when that value changes.
pub fn switch<T: Clone + PartialEq + 'static>(
    which: impl Fn() -> T + 'static,
    body: impl Fn(T) -> View + 'static,
) -> View {
    let which = create_selector(which);
    View::from_dynamic(move || {
        let value = which.get_clone();
        untrack(|| body(value))
    })
}

/// A step: something to look at, beside what to read and do.
pub fn beside(figure: View, content: Vec<View>) -> View {
    view! { div(class="beside") { div(class="figure") { (figure) } div(class="stack") { (content) } } }
}

/// `svg` is one of the files in `pictures/`.
pub fn picture(svg: &'static str) -> View {
    view! { div(class="picture", dangerously_set_inner_html=svg) }
}

pub fn text(words: &'static str) -> View {
    view! { p { (words) } }
}

pub fn hint(words: impl Into<String>) -> View {
    let words = words.into();
    view! { p(class="hint") { (words) } }
}

pub fn numbered(lines: &[&'static str]) -> View {
    let items: Vec<View> = lines.iter().map(|&line| view! { li { (line) } }).collect();
    view! { ol { (items) } }
}

pub fn row(parts: Vec<View>) -> View {
    view! { div(class="row wrap") { (parts) } }
}

pub fn primary(label: &'static str, press: impl Fn() + 'static) -> View {
    view! { button(r#type="button", class="primary", on:click=move |_| press()) { (label) } }
}

/// Opens beside the flow, so that nothing in it is lost.
pub fn link(label: &'static str, address: impl Fn() -> String + 'static) -> View {
    view! { a(href=address(), target="_blank") { (label) } }
}

/// One of a few values, all in view.
pub fn choice<T: Copy + PartialEq + 'static>(
    label: &'static str,
    options: &[(T, &'static str)],
    chosen: ReadSignal<T>,
    choose: impl Fn(T) + Copy + 'static,
) -> View {
    let option = |&(value, title): &(T, &'static str)| {
        let pressed = move || (chosen.get() == value).to_string();
        view! { button(r#type="button", aria-pressed=pressed(), on:click=move |_| choose(value)) { (title) } }
    };
    let options: Vec<View> = options.iter().map(option).collect();
    view! { div(class="choice", role="group", aria-label=label) { (options) } }
}

pub fn input(label: &'static str, example: &'static str, typed: Signal<String>) -> View {
    controls::labelled(
        label,
        view! { input(r#type="text", autocomplete="off", "spellcheck"="false", placeholder=example, bind:value=typed) },
    )
}

/// Shows the unit that a bare number is in, until another is typed.
pub fn length_input(label: &'static str, example: &'static str, typed: Signal<String>, bare: Unit) -> View {
    let unit = if bare == Unit::Inches { "inches" } else { bare.symbol() };
    let field = input(label, example, typed);
    let has_unit = move || typed.with(|it| Unit::typed_in(split_curve(it).0).is_some());
    view! { div(class="length") { (field) span(class="hint", hidden=has_unit()) { (unit) } } }
}

/// Fields, and a button that Enter also presses once something has been typed. Leaving the step presses it too.
pub fn form(flow: Flow, fields: Vec<View>, button: View, submit: impl Fn() + 'static) -> View {
    let submit: Action = Rc::new(submit);
    form_with_leaving(flow, fields, button, submit.clone(), submit)
}

/// `leave` is called in place of `submit` if the step is left with something typed.
pub fn form_with_leaving(flow: Flow, fields: Vec<View>, button: View, submit: Action, leave: Action) -> View {
    let (is_unused, is_touched) = (flow.draft(leave), create_signal(false));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        is_unused.set(false);
        submit();
    };
    let touch = move |_| {
        [is_unused, is_touched].into_iter().for_each(|signal| signal.set(true));
        flow.question.set(None);
    };
    let press = move |event: KeyboardEvent| {
        if event.key() == "Enter"
            && !is_touched.get()
            && controls::target::<JsValue>(&event).has_type::<HtmlInputElement>()
        {
            event.prevent_default();
        }
    };
    view! { form(class="entry", on:submit=submit, on:input=touch, on:keydown=press) { (fields) (button) } }
}

pub fn submit(label: &'static str, leads: bool) -> View {
    let class = if leads { "primary" } else { "" };
    view! { button(r#type="submit", class=class) { (label) } }
}

/// `None` for a field that was left empty.
pub fn length(typed: Signal<String>, bare: Unit) -> Result<Option<f64>, String> {
    typed.with_untracked(|typed| (!typed.trim().is_empty()).then(|| parse_length(typed, bare)).transpose())
}

/// The unit that the field's length is in.
pub fn unit(typed: Signal<String>, bare: Unit) -> Unit {
    typed.with_untracked(|typed| Unit::typed_in(typed)).unwrap_or(bare)
}

/// For a length that is in doubt: how to type it in the other of inches and centimetres, if it had no unit.
pub fn other_unit(typed: Signal<String>, bare: Unit) -> String {
    let (typed, (name, symbol)) =
        (typed.get_clone_untracked(), if bare == Unit::Inches { ("centimetres", "cm") } else { ("inches", "in") });
    match Unit::typed_in(&typed) {
        Some(_) => "Check the number.".into(),
        None => format!("If you meant {name}, type {} {symbol}.", typed.trim()),
    }
}

pub fn file_button(label: &'static str, accept: &'static str, open: impl Fn(File) + 'static) -> View {
    files_button(label, accept, false, move |files| files.into_iter().for_each(&open))
}

pub fn files_button(
    label: &'static str,
    accept: &'static str,
    several: bool,
    open: impl Fn(Vec<File>) + 'static,
) -> View {
    let change = move |event: web_sys::Event| {
        let input: HtmlInputElement = controls::target(&event);
        let files: Vec<File> = js_sys::Array::from(&input.files().into()).iter().map(File::unchecked_from_js).collect();
        // Otherwise choosing the same file again, once it is mended, would not count as a change.
        input.set_value("");
        if !files.is_empty() {
            open(files);
        }
    };
    let field = create_node_ref();
    let button = controls::button(label, move || field.get().unchecked_into::<HtmlInputElement>().click());
    view! { (button) input(r#ref=field, r#type="file", hidden=true, aria-label=label, accept=accept, multiple=several, on:change=change) }
}

/// What to do now, with how far along the work is, from 0 to 1.
pub fn progress(advice: impl Fn() -> String + 'static, share: impl Fn() -> f64 + 'static) -> View {
    let (advice, share) = (create_selector(advice), create_selector(move || format!("{:.2}", share())));
    view! {
        div(class="working") {
            p(role="status") { (advice.get_clone()) }
            progress(aria-label="Progress", "value"=share.get_clone())
        }
    }
}

pub fn facts(flow: Flow, which: &[fn(&Session) -> Fact]) -> View {
    let line = |&read: &fn(&Session) -> Fact| {
        let fact = flow.ui.watch(read);
        let (name, badge) = (fact.with_untracked(|fact| fact.name), badge(fact));
        view! { div { dt { (name) } dd { (fact.get_clone().value) " " (badge) } } }
    };
    let lines: Vec<View> = which.iter().map(line).collect();
    view! { dl(class="facts") { (lines) } }
}

pub fn badge(fact: ReadSignal<Fact>) -> View {
    let [guess, recognised] =
        [|fact: &Fact| fact.guess, |fact: &Fact| fact.recognised].map(|read| create_selector(move || fact.with(read)));
    controls::badge_of_three(guess, recognised)
}
