//! What is wrong now, in sentences that say what to do.

use litemap::LiteMap;

/// Each has at most one standing problem. The most serious come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Graphics,
    Parameters,
    Rig,
    RigFiles,
    Screen,
    Tracker,
    Hub,
    Outside,
    Machines,
    Exhibit,
    Model,
    Panorama,
    Presentation,
    Storage,
    Link,
}

#[derive(Default)]
pub struct Problems {
    standing: LiteMap<Topic, String>,
    has_changed: bool,
}

impl Problems {
    /// Sets or, with `None`, clears the topic's problem.
    pub fn set(&mut self, topic: Topic, problem: Option<String>) {
        if self.standing.get(&topic) != problem.as_ref() {
            match problem {
                Some(problem) => self.standing.insert(topic, problem),
                None => self.standing.remove(&topic),
            };
            self.has_changed = true;
        }
    }

    pub fn get(&self, topic: Topic) -> Option<String> {
        self.standing.get(&topic).cloned()
    }

    pub fn all(&self) -> Vec<(Topic, String)> {
        self.standing.iter().map(|(topic, problem)| (*topic, problem.clone())).collect()
    }

    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }
}
