;; A parser that backtracks, from tokens to statements.

(defrel (atomo in out tree)
  (conde
    ((== `(,tree . ,out) in)
     (numbero tree))
    ((== `(,tree . ,out) in)
     (conde ((== tree 'x)) ((== tree 'y)) ((== tree 'z))))
    ((fresh (inner)
       (== `(open . ,inner) in)
       (sumo inner `(close . ,out) tree)))))

(defrel (producto in out tree)
  (conde
    ((atomo in out tree))
    ((fresh (left right middle rest)
       (== `(* ,left ,right) tree)
       (atomo in middle left)
       (== `(times . ,rest) middle)
       (producto rest out right)))))

(defrel (sumo in out tree)
  (conde
    ((producto in out tree))
    ((fresh (left right middle rest)
       (== `(+ ,left ,right) tree)
       (producto in middle left)
       (== `(plus . ,rest) middle)
       (sumo rest out right)))))

(defrel (statemento in out tree)
  (conde
    ((fresh (name rest value)
       (== `(set ,name to . ,rest) in)
       (symbolo name)
       (== `(set ,name ,value) tree)
       (sumo rest `(stop . ,out) value)))
    ((fresh (rest test middle body)
       (== `(while . ,rest) in)
       (== `(while ,test ,body) tree)
       (sumo rest `(do . ,middle) test)
       (statementso middle `(end . ,out) body)))))

(defrel (statementso in out trees)
  (conde
    ((== '() trees)
     (== in out))
    ((fresh (first more middle)
       (== `(,first . ,more) trees)
       (statemento in middle first)
       (statementso middle out more)))))
