//! A value in an SGCT configuration, with its path for error messages.

use std::fmt::Display;

use glam::{DQuat, DVec2, DVec3, EulerRot};
use serde_json::Value;

#[derive(Clone)]
pub struct Field<'a> {
    pub json: &'a Value,
    pub path: String,
}

impl Field<'_> {
    /// Null, if there is none. Early configurations have capitals in their keys.
    pub fn get(&self, name: &str) -> Self {
        let found = self.json.as_object().and_then(|all| all.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)));
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { json: found.map_or(&Value::Null, |(_, value)| value), path: format!("{}{dot}{name}", self.path) }
    }

    pub fn problem(&self, problem: impl Display) -> String {
        format!("{} {problem}.", self.path)
    }

    /// Whether it is there, and is not turned off.
    pub fn is_on(&self) -> bool {
        !matches!(self.json, Value::Null | Value::Bool(false)) && self.json["enabled"] != false && *self.json != ""
    }

    pub fn items(&self) -> Result<Vec<Self>, String> {
        let items = self.optional("be a list", Value::as_array)?.into_iter().flatten();
        Ok(items.zip(0..).map(|(json, index)| Self { json, path: format!("{}[{index}]", self.path) }).collect())
    }

    /// Empty text counts as none.
    pub fn text(&self) -> Result<Option<&str>, String> {
        Ok(self.optional("be text in quotes", Value::as_str)?.filter(|text| !text.trim().is_empty()))
    }

    pub fn number(&self) -> Result<Option<f64>, String> {
        self.optional("be a number", Value::as_f64)
    }

    pub fn positive(&self) -> Result<Option<f64>, String> {
        self.optional("be a number over 0", |json| json.as_f64().filter(|number| *number > 0.0))
    }

    pub fn pair(&self) -> Result<Option<DVec2>, String> {
        self.optional("have numbers x and y", |json| Some(DVec2::new(json["x"].as_f64()?, json["y"].as_f64()?)))
    }

    pub fn point(&self) -> Result<Option<DVec3>, String> {
        let read = |json: &Value| Some(DVec3::new(json["x"].as_f64()?, json["y"].as_f64()?, json["z"].as_f64()?));
        self.optional("have numbers x, y and z", read)
    }

    /// The numbers of these names in it, of which a missing one is 0.
    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> Result<[f64; N], String> {
        let mut numbers = [0.0; N];
        for (number, name) in numbers.iter_mut().zip(names) {
            *number = self.get(name).number()?.unwrap_or(0.0);
        }
        Ok(numbers)
    }

    /// A quaternion, or the degrees that `angles` name: to the right, then up, then clockwise.
    pub fn orientation(&self, angles: [&str; 3]) -> Result<DQuat, String> {
        if self.get("w").is_on() {
            let turn = DQuat::from_array(self.numbers(["x", "y", "z", "w"])?).normalize();
            return if turn.is_finite() { Ok(turn) } else { Err(self.problem("is a quaternion of no length")) };
        }
        let [right, up, clockwise] = self.numbers(angles)?.map(f64::to_radians);
        Ok(DQuat::from_euler(EulerRot::YXZ, -right, up, -clockwise))
    }
}

impl<'a> Field<'a> {
    fn optional<T>(&self, must: &str, read: impl Fn(&'a Value) -> Option<T>) -> Result<Option<T>, String> {
        match self.json {
            Value::Null => Ok(None),
            json => read(json).map(Some).ok_or_else(|| self.problem(format!("must {must}"))),
        }
    }
}
