% The whole search for 3^5, with the clauses of kanrel::binary in their order.

answer(Value) :- log(Bits, [1, 1], [1, 0, 1], []), value(Bits, Value).

value([], 0).
value([Bit|Bits], Value) :- value(Bits, High), Value is 2 * High + Bit.

% A list pattern stands for a test that a number is positive, or above one.

add(L, R, S) :- adder(0, L, R, S).

adder(0, L, [], L).
adder(0, [], [B|R], [B|R]).
adder(1, L, [], S) :- adder(0, L, [1], S).
adder(1, [], [B|R], S) :- adder(0, [1], [B|R], S).
adder(C, [1], [1], [Low, High]) :- full_adder(C, 1, 1, Low, High).
adder(C, [1], R, S) :- ripple(C, [1], R, S).
adder(C, L, [1], S) :- L = [_, _|_], S = [_, _|_], adder(C, [1], L, S).
adder(C, L, R, S) :- L = [_, _|_], ripple(C, L, R, S).

ripple(C, [A|L], [B|R], [Low|S]) :-
    R = [_|_], S = [_|_], full_adder(C, A, B, Low, Next), adder(Next, L, R, S).

full_adder(0, 0, 0, 0, 0).
full_adder(1, 0, 0, 1, 0).
full_adder(0, 1, 0, 1, 0).
full_adder(1, 1, 0, 0, 1).
full_adder(0, 0, 1, 1, 0).
full_adder(1, 0, 1, 0, 1).
full_adder(0, 1, 1, 0, 1).
full_adder(1, 1, 1, 1, 1).

as_wide([], []).
as_wide([1], [1]).
as_wide([_|L], [_|R]) :- L = [_|_], R = [_|_], as_wide(L, R).

narrower([], [_|_]).
narrower([1], [_, _|_]).
narrower([_|L], [_|R]) :- L = [_|_], R = [_|_], narrower(L, R).

no_wider(L, R) :- as_wide(L, R).
no_wider(L, R) :- narrower(L, R).

below(L, R) :- narrower(L, R).
below(L, R) :- as_wide(L, R), add(L, [_|_], R).

at_most(L, L).
at_most(L, R) :- below(L, R).

times([], _, []).
times([_|_], [], []).
times([1], R, R) :- R = [_|_].
times(L, [1], L) :- L = [_, _|_].
times([0|L], R, [0|P]) :- L = [_|_], P = [_|_], R = [_, _|_], times(L, R, P).
times(L, R, P) :- L = [1, _|_], R = [0, _|_], times(R, L, P).
times(L, R, P) :-
    L = [1|Half], Half = [_|_], R = [1, _|_],
    bounded(Partial, P, L, R), times(Half, R, Partial), add([0|Partial], R, P).

bounded([], [_|_], _, _).
bounded([_|Partial], [_|P], [], [_|R]) :- bounded(Partial, P, R, []).
bounded([_|Partial], [_|P], [_|L], R) :- bounded(Partial, P, L, R).

divided(N, D, [], N) :- below(N, D).
divided(N, D, [1], R) :- as_wide(D, N), add(R, D, N), below(R, D).
divided(N, D, Q, R) :-
    Q = [_|_], narrower(D, N), below(R, D),
    split(N, R, Low, High), split(Q, R, QLow, QHigh),
    (   High = [], QHigh = [], add(R, Product, Low), times(D, QLow, Product)
    ;   High = [_|_], times(D, QLow, Product), add(R, Product, Total), add(Low, Excess, Total),
        split(Excess, R, [], Carry), divided(High, D, QHigh, Carry)
    ).

split([], _, [], []).
split([0, B|N], [], [], [B|N]).
split([1|N], [], [1], N).
split([0, B|N], [_|Ruler], [], High) :- split([B|N], Ruler, [], High).
split([1|N], [_|Ruler], [1], High) :- split(N, Ruler, [], High).
split([B|N], [_|Ruler], [B|Low], High) :- Low = [_|_], split(N, Ruler, Low, High).

log(N, B, [], R) :- ( B = [_, _|_], below(N, B) ; B = [1] ; B = [] ), add(R, [1], N).
log(N, B, [1], R) :- B = [_, _|_], as_wide(N, B), add(R, B, N).
log(N, [1], [_|_], R) :- add(R, [1], N).
log(N, [], [_|_], N).
log(N, [0, 1], E, R) :- Upper = [_|_], N = [_, _|Upper], log2(N, [], E), split(N, Upper, R, _).
log(N, B, E, R) :-
    at_most([1, 1], B), narrower(B, N),
    log2(B, [], BaseLog), add(BaseLog, [1], BaseWidth), narrower(E, N),
    add(E, [1], Next), times(BaseWidth, Next, Widest), below(NumberLog, Widest),
    log2(N, [], NumberLog), add(NumberLog, [1], Width),
    divided(Width, BaseWidth, AboveLeast, _), add(Least, [1], AboveLeast), no_wider(Least, E),
    repeated_times(B, Least, LeastPower), divided(Width, BaseLog, Most, _),
    add(Least, Range, Most), add(Least, Extra, E), at_most(Extra, Range),
    repeated_times(B, Extra, ExtraPower), times(LeastPower, ExtraPower, Power),
    times(B, Power, NextPower), add(Power, R, N), below(N, NextPower).

log2([1], _, []).
log2(N, Ruler, [1]) :- N = [_, _|_], split(N, Ruler, _, [1]).
log2(N, Ruler, [0|Half]) :-
    Half = [_|_], narrower(Ruler, N), join(Ruler, [1|Ruler], Doubled), log2(N, Doubled, Half).
log2(N, Ruler, [1|Half]) :-
    Half = [_|_], High = [_|_], split(N, Ruler, _, High),
    join(Ruler, [1|Ruler], Doubled), log2(High, Doubled, Half).

repeated_times([_|_], [], [1]).
repeated_times(B, [1], B).
repeated_times(B, Count, Power) :-
    Count = [_, _|_], add(Fewer, [1], Count),
    repeated_times(B, Fewer, Smaller), times(Smaller, B, Power).

join([], Back, Back).
join([Head|Tail], Back, [Head|Rest]) :- join(Tail, Back, Rest).
