//! Axes in space: the far edges of the view's box, with ticks along three of its outermost edges.

use crate::families::lettering::font::{self, Point};
use crate::output::render::axes::{Anchor, Axes, Label};
use crate::output::render::stage::Stage;
use crate::output::render::ticks::Ticks;

pub(super) fn with_cage(mut axes: Axes, stage: &Stage, names: &[Option<String>; 3]) -> Axes {
    for (axis, name) in names.iter().enumerate() {
        let others = [(axis + 1) % 3, (axis + 2) % 3];
        let mut outermost = Vec::new();
        for sides in [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]] {
            let end = |along: f64| {
                let mut point = [along; 3];
                (point[others[0]], point[others[1]]) = sides.into();
                let [column, row, _] = stage.project(point);
                [column as f32, row as f32]
            };
            let far_faces = (0..2).filter(|&k| (sides[k] - 0.5) * stage.basis.0[2][others[k]] < 0.0).count();
            axes.lines.extend((far_faces > 0).then(|| [end(0.0), end(1.0)]));
            outermost.extend((far_faces == 1).then(|| [end(0.0), end(1.0)]));
        }
        // An upright axis is labelled on the left, and the others below.
        let rank = |[from, to]: &[Point; 2]| if from[0] == to[0] { -from[0] } else { from[1] + to[1] };
        if let Some(edge) = outermost.into_iter().max_by(|a, b| rank(a).total_cmp(&rank(b))) {
            label(&mut axes, stage, axis, name.as_deref(), edge);
        }
    }
    axes.lettered()
}

fn label(axes: &mut Axes, stage: &Stage, axis: usize, own: Option<&str>, [from, to]: [Point; 2]) {
    let (along, size, name) = ([to[0] - from[0], to[1] - from[1]], axes.size, ['x', 'y', 'z'][axis]);
    let length = along[0].hypot(along[1]);
    if length < 3.0 * size {
        return;
    }
    let side = (from[0] - stage.centre[0] as f32) * along[1] - (from[1] - stage.centre[1] as f32) * along[0];
    let outward = [along[1], -along[0]].map(|part| part / length * side.signum());
    let at = |position: f32, distance: f32| [0, 1].map(|k| from[k] + position * along[k] + distance * outward[k]);
    // How far a text of this width reaches outward from its middle.
    let reach = |width: f32| (outward[0].abs() * width + outward[1].abs() * size) / 2.0;
    let beside = |text: String, position: f32, gap: f32| {
        let [column, row] = at(position, gap + reach(font::width(&text, size)));
        Label::new(&text, [column, row + size / 2.0], Anchor::Middle, size)
    };
    let ticks = Ticks::new(name, &stage.sides[axis], length as u32, size);
    let title = own.map_or(name.to_string(), str::to_owned) + ticks.title.as_ref().map_or("", |offset| &offset[1..]);
    axes.labels.push(beside(title, 0.5, 1.9 * size + 2.0 * reach(ticks.widest(size))));
    for tick in ticks.marks {
        let Some(text) = tick.label else { continue };
        axes.lines.push([at(tick.position, 0.0), at(tick.position, 0.5 * size)]);
        // At a corner, the labels of two axes would meet.
        let inset = 0.8 * size / length;
        axes.add_tick_label(beside(text, tick.position.clamp(inset, 1.0 - inset), size));
    }
}
