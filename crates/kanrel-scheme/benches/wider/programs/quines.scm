;; An interpreter for untagged Lisp. `absento` keeps closures apart from data.

(defrel (evalo expr env value)
  (conde
    ((fresh (datum)
       (== `(quote ,datum) expr)
       (== datum value)
       (unboundo 'quote env)
       (absento 'closure datum)))
    ((fresh (operands)
       (== `(list . ,operands) expr)
       (unboundo 'list env)
       (absento 'closure operands)
       (eval-eacho operands env value)))
    ((symbolo expr) (value-ofo expr env value))
    ((fresh (operator operand name body captured argument)
       (== `(,operator ,operand) expr)
       (evalo operator env `(closure ,name ,body ,captured))
       (evalo operand env argument)
       (evalo body `((,name . ,argument) . ,captured) value)))
    ((fresh (name body)
       (== `(lambda (,name) ,body) expr)
       (== `(closure ,name ,body ,env) value)
       (symbolo name)
       (unboundo 'lambda env)))))

(defrel (eval-eacho exprs env results)
  (conde
    ((== '() exprs) (== '() results))
    ((fresh (expr later result rest)
       (== `(,expr . ,later) exprs)
       (== `(,result . ,rest) results)
       (evalo expr env result)
       (eval-eacho later env rest)))))

(defrel (value-ofo name env value)
  (fresh (key found outer)
    (== `((,key . ,found) . ,outer) env)
    (conde
      ((== key name) (== found value))
      ((=/= key name) (value-ofo name outer value)))))

(defrel (unboundo name env)
  (conde
    ((== '() env))
    ((fresh (key found outer)
       (== `((,key . ,found) . ,outer) env)
       (=/= key name)
       (unboundo name outer)))))
