use super::*;
use crate::math::num::Unary;

fn int(value: i64) -> Node {
    Node::integer(value)
}

fn xy() -> (Node, Node) {
    (Node::coordinate(0), Node::coordinate(1))
}

#[test]
fn equal_expressions_are_one_node() {
    let (x, y) = xy();
    assert_eq!(&x + &y * int(2), int(2) * &y + &x);
    assert_ne!(&x - &y, &y - &x);
    let series = |index: Node| Node::finite_fold(FoldKind::Sum, &index, &int(0), &int(9), &(&index * &x));
    assert_eq!(series(Node::variable()), series(Node::variable()));
}

#[test]
fn nothing_undefined_is_simplified_away() {
    let (x, _) = xy();
    let root = x.sqrt();
    for node in [&root - &root, &root * int(0), root.pow(&int(0)), root.square(), &x / &x, int(0) / &x] {
        assert!(!node.is_defined_everywhere(), "{node:?}");
    }
    assert!((&x - &x).is_zero());
}

#[test]
fn unknowns_keep_their_identity() {
    let unknown = || Node::unknown(&int(0), &int(1));
    let (first, second) = (unknown(), unknown());
    assert!((&first - &first).is_zero());
    assert!(!(&first - &second).is_zero());
    let vague = int(-1).hull(&int(1));
    assert_eq!((&vague * &vague).range().lo(), -1.0);
    assert!(!(&vague - &vague).is_zero());
}

#[test]
fn common_angles_and_radicals_are_exact() {
    let degrees = |angle: i64| int(angle) * Node::pi() / int(180);
    for angle in (-720..=720).step_by(15) {
        for (op, reference) in [(Unary::Sin, f64::sin as fn(f64) -> f64), (Unary::Cos, f64::cos)] {
            let value = degrees(angle).unary(op).range().mid();
            assert!((value - reference((angle as f64).to_radians())).abs() < 1e-14, "{op:?} of {angle}");
        }
    }
    assert_eq!(degrees(30).unary(Unary::Cos) * int(3).sqrt(), Node::ratio(3, 2));
    assert_eq!(int(1) / int(3).sqrt() * int(3).sqrt(), int(1));
    assert_eq!(int(2).sqrt().pow(&int(-3)), int(2).sqrt() / int(4));
    assert!(degrees(90).unary(Unary::Tan).range().is_empty());
}

#[test]
fn nested_binders_open_to_what_was_closed() {
    let (x, _) = xy();
    let (outer, inner) = (Node::variable(), Node::variable());
    let body = |outer: &Node, inner: &Node| (outer - inner) * &x;
    let inner_fold = Node::finite_fold(FoldKind::Max, &inner, &int(0), &outer, &body(&outer, &inner));
    let fold = Node::finite_fold(FoldKind::Sum, &outer, &int(0), &int(9), &inner_fold);
    let term = fold.as_fold().unwrap().term(&int(7));
    assert_eq!(term.as_fold().unwrap().to, Some(&int(7)));
    assert_eq!(term.as_fold().unwrap().term(&int(2)), body(&int(7), &int(2)));
}

#[test]
fn affine_forms_are_found() {
    let (x, y) = xy();
    let form = (int(3) * (&x - &y / int(2)) + Node::pi()).affine_form(&[x.clone(), y.clone()]).unwrap();
    assert_eq!((form.coefficients, form.constant), (vec![int(3), Node::ratio(-3, 2)], Node::pi()));
    assert!((&x * &y).affine_form(&[x.clone(), y.clone()]).is_none());
}

#[test]
fn a_deep_chain_needs_no_deep_stack() {
    let (x, y) = xy();
    let chain = (0..100_000).fold(x.clone(), |chain, _| chain.unary(Unary::Sin));
    assert_eq!(chain.at(std::slice::from_ref(&y)).depth(), 100_000);
    assert_eq!(to_text(&[("", chain)]).lines().count(), 100_001);
}
