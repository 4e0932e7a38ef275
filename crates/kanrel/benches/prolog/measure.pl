% Measures answer/1, and writes what side_by_side/side.rs reads. The caller adds runs/1 and repeats/1.

main :-
    findall(Answer, answer(Answer), Answers),
    catch(copy_file('/proc/self/status'), _, true),
    write_answers(Answers),
    runs(Runs),
    ( between(1, Runs, _), timed_run, fail ; true ).

timed_run :-
    repeats(Repeats),
    statistics(runtime, [Start, _]),
    ( between(1, Repeats, _), findall(Answer, answer(Answer), _), fail ; true ),
    statistics(runtime, [End, _]),
    Elapsed is End - Start,
    write('time '), write(Elapsed), write('e-3'), nl.

write_answers([]).
write_answers([Answer|Answers]) :- write('answer '), write(Answer), nl, write_answers(Answers).

copy_file(Path) :-
    open(Path, read, Stream),
    repeat,
    get_char(Stream, Char),
    ( Char == end_of_file -> !, close(Stream) ; put_char(Char), fail ).
