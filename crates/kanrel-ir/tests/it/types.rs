//! Types that are made at run time.

use kanrel_ir::term::{Atom, Constructor, Pointer, Shape, Terms, Type, TypeInfo, Variant};
use kanrel_ir::{ConstructorInfo, ErrorKind, Program};

pub fn define(program: &Program, name: &str, shape: Shape) -> Type {
    let ty = program.declare_type(name);
    program.define_type(ty, TypeInfo::new(name, Vec::new(), shape));
    ty
}

pub fn variant(program: &Program, name: &str, fields: &[Type]) -> Variant {
    let constructor = program.add_constructor(ConstructorInfo::new(name, fields.len()));
    Variant {
        constructor: constructor.unwrap(),
        fields: fields.to_vec(),
    }
}

/// `enum Tree { Leaf, Number(0..=3), Wrap(Box<Tree>), Node(Tree, Vec<Tree>) }`
pub fn tree(program: &Program) -> Type {
    let tree = program.declare_type("Tree");
    let number = define(program, "Number", Shape::Int { min: 0, max: 3 });
    let boxed = define(program, "Box<Tree>", Shape::Pointer(Pointer::Box, tree));
    let forest = define(program, "Vec<Tree>", Shape::List(tree));
    let variants = vec![
        variant(program, "Leaf", &[]),
        variant(program, "Number", &[number]),
        variant(program, "Wrap", &[boxed]),
        variant(program, "Node", &[tree, forest]),
    ];
    program.define_type(
        tree,
        TypeInfo::new("Tree", Vec::new(), Shape::Enum(variants)),
    );
    tree
}

#[test]
fn a_recursive_type_is_found_by_name_and_prints_its_terms() {
    let program = Program::new();
    let tree = tree(&program);
    assert_eq!(program.type_named("Tree"), Some(tree));
    assert_eq!(
        program.pointee(program.type_named("Box<Tree>").unwrap()),
        tree
    );
    let [leaf, number, node] =
        ["Leaf", "Number", "Node"].map(|name| program.constructor_named(name).unwrap());
    let forest = program.type_named("Vec<Tree>").unwrap();
    assert_eq!(program.shape(tree).fields_of(node), [tree, forest]);

    let mut terms = Terms::default();
    let three = terms.atom(Atom::int(3));
    let (leaf, number) = (
        terms.structure(leaf, &[]),
        terms.structure(number, &[three]),
    );
    let forest = terms.list(&[number, leaf], None);
    let node = terms.structure(node, &[leaf, forest]);
    assert_eq!(
        terms.display(&program, node).to_string(),
        "Node(Leaf, [Number(3), Leaf])"
    );
}

#[test]
fn programs_do_not_share_their_types() {
    let (first, second) = (Program::new(), Program::new());
    tree(&first);
    assert_eq!(second.type_named("Tree"), None);
    assert_eq!(second.constructor_named("Leaf"), None);
}

#[test]
fn a_type_is_opaque_until_it_is_defined_and_then_never_changes() {
    let program = Program::new();
    let ty = program.declare_type("Late");
    assert!(matches!(program.shape(ty), Shape::Opaque));
    for shape in [Shape::Char, Shape::Text] {
        program.define_type(ty, TypeInfo::new("Late", Vec::new(), shape));
        assert!(matches!(program.shape(ty), Shape::Char));
    }
}

#[test]
fn a_ring_of_pointers_is_opaque() {
    let program = Program::new();
    for length in 1..4 {
        let ring = Vec::from_iter((0..length).map(|_| program.declare_type("Ring")));
        for (&ty, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let shape = Shape::Pointer(Pointer::Rc, next);
            program.define_type(ty, TypeInfo::new("Ring", Vec::new(), shape));
        }
        assert!(
            ring.iter()
                .all(|&ty| matches!(program.shape(ty), Shape::Opaque))
        );
    }
}

#[test]
fn too_many_fields_or_constructors_are_errors() {
    let program = Program::new();
    let add = |arity| program.add_constructor(ConstructorInfo::new("Wide", arity));
    assert_eq!(
        add(Constructor::MAX_ARITY).unwrap().arity(),
        Constructor::MAX_ARITY
    );
    assert_eq!(
        add(Constructor::MAX_ARITY + 1).unwrap_err().kind(),
        ErrorKind::Program
    );
    let refusal = (0..1 << 18).find_map(|_| add(0).err()).unwrap();
    assert!(refusal.message().contains("2^18 constructors"), "{refusal}");
}
