;; The simply typed lambda calculus with pairs. Run backwards, it proves propositions.

(defrel (has-typeo scope expr type)
  (conde
    ((symbolo expr) (declaredo expr scope type))
    ((fresh (name body from to)
       (== `(lambda (,name) ,body) expr)
       (== `(-> ,from ,to) type)
       (symbolo name)
       (has-typeo `((,name : ,from) . ,scope) body to)))
    ((fresh (function argument from)
       (== `(apply ,function ,argument) expr)
       (has-typeo scope function `(-> ,from ,type))
       (has-typeo scope argument from)))
    ((fresh (left right left-type right-type)
       (== `(pair ,left ,right) expr)
       (== `(* ,left-type ,right-type) type)
       (has-typeo scope left left-type)
       (has-typeo scope right right-type)))
    ((fresh (pair other)
       (conde
         ((== `(first ,pair) expr) (has-typeo scope pair `(* ,type ,other)))
         ((== `(second ,pair) expr) (has-typeo scope pair `(* ,other ,type))))))))

(defrel (declaredo name scope type)
  (fresh (key found outer)
    (== `((,key : ,found) . ,outer) scope)
    (conde
      ((== key name) (== found type))
      ((=/= key name) (declaredo name outer type)))))
