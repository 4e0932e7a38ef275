% Who drinks water, and who keeps the zebra, as in programs.rs.
% A house is house(Colour, Nation, Pet, Drink, Smoke).

answer([Water, Zebra]) :-
    Street = [_, _, _, _, _],
    among(house(red, english, _, _, _), Street),
    among(house(_, spanish, dog, _, _), Street),
    among(house(green, _, _, coffee, _), Street),
    among(house(_, ukrainian, _, tea, _), Street),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Street),
    among(house(_, _, snails, _, oldgold), Street),
    among(house(yellow, _, _, _, kools), Street),
    Street = [_, _, house(_, _, _, milk, _), _, _],
    Street = [house(_, norwegian, _, _, _)|_],
    beside(house(_, _, _, _, chesterfield), house(_, _, fox, _, _), Street),
    beside(house(_, _, _, _, kools), house(_, _, horse, _, _), Street),
    among(house(_, _, _, juice, luckystrike), Street),
    among(house(_, japanese, _, _, parliament), Street),
    beside(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Street),
    among(house(_, Water, _, water, _), Street),
    among(house(_, Zebra, zebra, _, _), Street).

among(Item, [Item|_]).
among(Item, [_|Tail]) :- among(Item, Tail).

left_of(Left, Right, [Left, Right|_]).
left_of(Left, Right, [_|Tail]) :- left_of(Left, Right, Tail).

beside(One, Other, Street) :- left_of(One, Other, Street).
beside(One, Other, Street) :- left_of(Other, One, Street).
