//! Records in relations: fields, patterns and updates, after the paper on Walrus.

use kanrel::prelude::*;

#[derive(Logic, Clone, Debug, PartialEq)]
struct Person {
    name: String,
    age: u32,
    address: Address,
    email: String,
    phone: Option<String>,
    employed: bool,
}

#[derive(Logic, Clone, Debug, PartialEq)]
struct Address {
    city: String,
    /// The street and the number.
    house: (String, u32),
}

#[relation]
fn called_carlos(person: Term<Person>) -> Goal {
    person.name == "Carlos"
}

#[relation]
fn working_adult(person: Term<Person>) -> Goal {
    let Person {
        age,
        employed: true,
        ..
    } = person;
    age >= 18
}

#[relation]
fn neighbours(one: Term<Person>, other: Term<Person>) -> Goal {
    one.name != other.name && one.address.city == other.address.city;
    one.address.house.0 == other.address.house.0
}

#[relation]
fn a_year_on(person: Term<Person>) -> Term<Person> {
    Person {
        age: person.age + 1,
        ..person
    }
}

fn people() -> Vec<Person> {
    let person = |name: &str, age, street: &str, number| Person {
        name: name.into(),
        age,
        address: Address {
            city: "Lima".into(),
            house: (street.into(), number),
        },
        email: format!("{}@example.com", name.to_lowercase()),
        phone: None,
        employed: age < 65,
    };
    vec![
        person("Carlos", 41, "Arica", 3),
        person("Ana", 70, "Arica", 8),
        person("Luz", 17, "Tacna", 3),
    ]
}

fn names_of_those(property: fn(Term<Person>) -> Goal) -> Query<String> {
    query!(|name| {
        let person: Person;
        list::member(person, people()) && property(person) && name == person.name
    })
}

#[relation]
fn neighbour_of_carlos(person: Term<Person>) -> Goal {
    let carlos;
    called_carlos(carlos) && list::member(carlos, people()) && neighbours(carlos, person)
}

fn main() -> Result<(), kanrel::Error> {
    for anyone in query!(|person| called_carlos(person)) {
        println!("Anyone called Carlos: {}", anyone?);
    }
    println!(
        "Working adults: {:?}",
        names_of_those(working_adult).values()?
    );
    println!(
        "His neighbours: {:?}",
        names_of_those(neighbour_of_carlos).values()?
    );
    let last_year = query!(|before| a_year_on(before) == people()[0]).first()?;
    println!("A year ago: {last_year:?}");
    Ok(())
}

#[test]
fn reads_matches_and_updates_records() -> Result<(), kanrel::Error> {
    assert_eq!(names_of_those(called_carlos).values()?, ["Carlos"]);
    assert_eq!(names_of_those(working_adult).values()?, ["Carlos"]);
    assert_eq!(names_of_those(neighbour_of_carlos).values()?, ["Ana"]);
    let ana = people().swap_remove(1);
    let before = query!(|before| a_year_on(before) == ana).values()?;
    assert_eq!(before, [Person { age: 69, ..ana }]);
    main()
}
