//! One picture for the page, as a stream of messages: the run, then progress and rows as they come, and then the facts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::{Value as Json, json};

use super::{Live, Request};
use crate::base::budget::Cancel;
use crate::language::interpreter::Error;
use crate::output::render::{self, Layout, Options, Rows, Scene, Size};

/// Takes each message for the page.
pub(crate) type Outbox = Arc<dyn Fn(Vec<u8>) + Send + Sync>;

/// A line of JSON that tells how many bytes follow it, and those bytes. They do not travel far, so are not compressed.
pub(crate) fn message(mut head: Json, bytes: &[u8]) -> Vec<u8> {
    head["bytes"] = bytes.len().into();
    [format!("{head}\n").as_bytes(), bytes].concat()
}

impl Live {
    pub fn frame(&self, request: &Request, cancel: &Cancel, send: &Outbox) -> Result<(), Error> {
        let run = self.with(&request.settings, cancel)?;
        let scene = scene(run.scene()?, request);
        let (rows_done, task_done) = (Reporter::new(send), Reporter::new(send));
        cancel.watch(Box::new(move |task, done| task_done.report(Some(task), done)));
        let options = Options {
            size: Size::Exact(request.size[0], request.size[1]),
            style: request.style,
            cancel: cancel.clone(),
            progress: (!request.is_coarse).then(|| Arc::new(move |done| rows_done.report(None, done)) as _),
            is_uncounted: request.is_coarse,
            relief: Some(Arc::default()),
            ..Options::default()
        };
        let drawn = options.run(|options| {
            let layout = Layout::for_scene(&scene, options)?;
            send(message(json!({ "run": self.describe(&run) }), &[]));
            render::draw(&scene, &layout, options, true, &mut |Rows { colors, classes }| {
                let mut bytes = Vec::with_capacity(5 * classes.len());
                bytes.extend(colors.iter().flat_map(|color| color.0));
                bytes.extend(classes.iter().map(|&class| class as u8));
                send(message(json!({ "rows": classes.len() / request.size[0] as usize }), &bytes));
                Ok(())
            })
        });
        // A run that is kept holds this handle, and must not keep the way to the page open.
        cancel.watch(Box::new(|_, _| ()));
        let environment = &run.interpreter.environment;
        let mut facts = drawn?.to_json(&environment.describe_assumptions(&environment.drawn_nodes()));
        let mut points = Vec::new();
        if let Some(relief) = options.relief.as_ref().and_then(|relief| relief.get()) {
            facts["relief"] = json!({ "size": relief.size, "strides": relief.strides });
            points.extend(relief.points.iter().flatten().flat_map(|share| share.to_le_bytes()));
        }
        send(message(json!({ "facts": facts }), &points));
        Ok(())
    }
}

fn scene(own: &Scene, request: &Request) -> Scene {
    let mut scene = Scene { view: request.moved(&own.view).unwrap_or_else(|| own.view.clone()), ..own.clone() };
    if request.is_coarse {
        // Enlarged labels would only flash. In space the axes take a margin, without which the solid would jump.
        scene.view = render::View { axes: scene.view.axes && scene.view.z.is_some(), ..scene.view.bare() };
        scene.layers.iter_mut().for_each(|layer| layer.samples = Some(1));
    }
    scene
}

/// Tells the page of each new whole percent.
struct Reporter {
    send: Outbox,
    percent: AtomicU32,
}

impl Reporter {
    fn new(send: &Outbox) -> Self {
        Self { send: send.clone(), percent: AtomicU32::new(0) }
    }

    fn report(&self, task: Option<&str>, done: f64) {
        let percent = (100.0 * done) as u32;
        if self.percent.swap(percent, Ordering::Relaxed) != percent {
            (self.send)(message(json!({ "progress": { "task": task, "percent": percent } }), &[]));
        }
    }
}
