use kanrel::prelude::*;

#[derive(Logic)]
struct Person {
    name: String,
}

#[relation]
fn unifies_two_types(number: Term<i32>, letter: Term<char>) -> Goal {
    number == letter
}

#[relation]
fn unifies_with_a_value(number: Term<i32>) -> Goal {
    number != "one"
}

#[relation]
fn passes_the_wrong_type(flags: Term<Vec<bool>>) -> Goal {
    unifies_with_a_value(flags) && unifies_with_a_value('a')
}

#[relation]
fn builds_with_the_wrong_type(person: Term<Person>, number: Term<i32>) -> Goal {
    person == Person { name: number }
}

#[relation]
fn reads_an_unknown_field(person: Term<Person>) -> Goal {
    person.age == 3
}

#[relation]
fn matches_the_wrong_type(number: Term<i32>) -> Goal {
    match number {
        Some(_) => true,
        None => false,
    }
}

#[relation]
fn is_no_goal(number: Term<i32>) -> Goal {
    number
}

#[relation]
fn branches_on_a_goal(number: Term<i32>) -> Goal {
    if is_no_goal(number) { true } else { false }
}

#[relation]
fn orders_the_unordered(a: Term<Person>, b: Term<Person>) -> Goal {
    a < b
}

fn main() {}
