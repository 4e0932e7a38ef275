;; Combinatory logic: one rewrite anywhere in a term, and any number of them.

(defrel (contracto redex result)
  (fresh (x y z)
    (conde
      ((== `(I ,x) redex) (== x result))
      ((== `((K ,x) ,y) redex) (== x result))
      ((== `(((S ,x) ,y) ,z) redex) (== `((,x ,z) (,y ,z)) result)))))

(defrel (rewriteo term next)
  (conde
    ((contracto term next))
    ((fresh (left right changed)
       (== `(,left ,right) term)
       (conde
         ((== `(,changed ,right) next) (rewriteo left changed))
         ((== `(,left ,changed) next) (rewriteo right changed)))))))

(defrel (reduceo term result)
  (conde
    ((== term result))
    ((fresh (next)
       (rewriteo term next)
       (reduceo next result)))))

;; A combinator that hands its second argument to its first twice.
(defrel (duplicatoro combinator)
  (absento 'f combinator)
  (absento 'x combinator)
  (reduceo `((,combinator f) x) '((f x) x)))
