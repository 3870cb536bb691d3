use fastrand::Rng;

use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::{Block, Boxes, Cell, Set};
use crate::math::num::Binary;

fn recurrent<const AXES: usize>(sides: [(f64, f64); AXES], maps: impl Fn(&[Node]) -> Vec<Vec<Node>>) -> Recurrent {
    Recurrent::new(&maps(&Node::coordinates(AXES)), sides.iter().map(|&(lo, hi)| Interval::new(lo, hi)).collect())
        .unwrap()
}

fn henon() -> Recurrent {
    recurrent([(-1.5, 1.5), (-0.5, 0.5)], |v| {
        vec![vec![Node::integer(1) + &v[1] - Node::ratio(7, 5) * v[0].square(), Node::ratio(3, 10) * &v[0]]]
    })
}

fn is_out(set: &std::sync::Arc<dyn Set>, point: &[f64], radius: f64) -> bool {
    let outer: Vec<_> = point.iter().map(|part| Interval::new(part - radius, part + radius)).collect();
    set.classify(Cell { outer: &outer, inner: None, cancel: Cancel::never() }).all_out
}

#[test]
fn the_henon_cover_holds_an_orbit_and_the_saddle_and_is_thin() {
    let (covers, set) = (henon(), henon().into_set());
    let level = |depth| covers.levels(|_| true, Cancel::never()).find(|level| level.depth == depth).unwrap();
    assert!(level(8).len() <= 3_765 && level(10).len() <= 19_186, "{} {}", level(8).len(), level(10).len());
    let saddle = (-0.7 - (0.49_f64 + 5.6).sqrt()) / 2.8;
    assert!(!is_out(&set, &[saddle, 0.3 * saddle], 1e-3));
    let orbit = std::iter::successors(Some([0.1, 0.1]), |[x, y]| Some([1.0 + y - 1.4 * x * x, 0.3 * x]));
    assert!(orbit.skip(100).take(20_000).all(|point| level(10).touches(&point.map(Interval::point))));
    assert!(is_out(&set, &[0.0, 0.0], 0.0));
}

#[test]
fn a_grid_is_classified_as_its_cells_are() {
    let (set, mut random) = (henon().into_set(), Rng::with_seed(1));
    for _ in 0..200 {
        let (left, top, size) = (random.f64() * 3.6 - 2.0, random.f64() * 1.2 - 0.5, 0.03 + random.f64() * 0.1);
        let mut outer = [Boxes::ENTIRE, Boxes::ENTIRE];
        for index in 0..64 {
            let (x, y) = (left + size * (index % 8) as f64, top - size * (index / 8) as f64);
            outer[0].set(index, Interval::new(x, x + size));
            outer[1].set(index, Interval::new(y - size, y));
        }
        let wanted = random.u64(..);
        let answer = |is_grid| {
            set.classify_block(&Block { outer: &outer, inner: None, wanted, is_grid, cancel: Cancel::never() }).all_out
                & wanted
        };
        assert_eq!(answer(true), answer(false));
    }
}

#[test]
fn lists_of_maps_jumps_and_other_dimensions_work() {
    let third = Node::ratio(1, 3);
    let cantor =
        recurrent([(0.0, 1.0)], |v| vec![vec![&v[0] * &third], vec![(&v[0] + Node::integer(2)) * &third]]).into_set();
    assert!(!is_out(&cantor, &[0.25], 1e-4) && !is_out(&cantor, &[1.0], 1e-4) && is_out(&cantor, &[0.15], 1e-4));
    let doubling = recurrent([(0.0, 1.0), (-1.0, 1.0), (-1.0, 2.0)], |v| {
        vec![vec![
            (&v[0] + &v[0]).binary(Binary::Mod, &Node::integer(1)),
            v[1].abs() * &third,
            &v[2] * Node::integer(-2),
        ]]
    })
    .into_set();
    assert!(!is_out(&doubling, &[0.3, 0.0, 0.0], 0.01));
    assert!(is_out(&doubling, &[0.3, 0.05, 0.0], 0.01) && is_out(&doubling, &[0.3, 0.0, -0.05], 0.01));
    let undefined_below = recurrent([(-1.0, 2.0)], |v| vec![vec![v[0].sqrt()]]).into_set();
    assert!(!is_out(&undefined_below, &[0.0], 0.0) && !is_out(&undefined_below, &[1.0], 0.0));
    assert!(is_out(&undefined_below, &[0.5], 0.0) && is_out(&undefined_below, &[-0.5], 0.0));
}

#[test]
fn cycles_are_those_of_the_transitive_closure() {
    let mut random = Rng::with_seed(2);
    for _ in 0..500 {
        let count = random.u32(1..30);
        let mut graph = CellGraph::with_capacity(0);
        let mut reach = vec![0_u32; count as usize];
        for targets in &mut reach {
            for _ in 0..random.u8(..3) {
                let start = random.u32(..count);
                let run = start..count.min(start + random.u32(1..3));
                run.clone().for_each(|target| *targets |= 1 << target);
                graph.add_edges(run);
            }
            graph.end_vertex();
        }
        for via in 0..reach.len() {
            let onward = reach[via];
            reach.iter_mut().filter(|targets| **targets >> via & 1 == 1).for_each(|targets| *targets |= onward);
        }
        let expected: Vec<_> = reach.iter().enumerate().map(|(vertex, targets)| targets >> vertex & 1 == 1).collect();
        assert_eq!(graph.on_cycles(), expected);
    }
}

#[test]
fn a_core_changes_no_cell_of_a_level() {
    let squared = recurrent([(-2.0, 2.0); 2], |v| {
        vec![vec![v[0].square() - v[1].square() - Node::integer(1), Node::integer(2) * &v[0] * &v[1]]]
    });
    for set in [henon(), squared] {
        let never = Cancel::never();
        let level = set.levels(|_| true, never).find(|level| level.depth == 7).unwrap().subdivided(&set.sides);
        let (spans, mut graph) = (set.spans(&level, never).unwrap(), CellGraph::with_capacity(0));
        assert!(Core::find(&level, &spans, never).is_some());
        for span in &spans {
            let runs = Some(*span)
                .into_iter()
                .filter(is_somewhere)
                .flat_map(|span| level.runs(span, level.first_row(span, 0)));
            runs.for_each(|(_, targets)| graph.add_edges(targets));
            graph.end_vertex();
        }
        assert_eq!(on_cycles(&level, &spans, never).unwrap(), graph.on_cycles());
    }
}
