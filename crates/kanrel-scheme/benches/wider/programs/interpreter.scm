;; An interpreter for a Scheme with `letrec`, `match`, `if`, lists and functions of any arity.

(defrel (evalo expr env value)
  (conde
    ((== `(quote ,value) expr) (absento 'closure value) (unboundo 'quote env))
    ((symbolo expr) (value-ofo expr env value))
    ((numbero expr) (== expr value))
    ((fresh (operator operands)
       (== `(,operator . ,operands) expr)
       (primitiveo operator operands env value)
       (unboundo operator env)))
    ((fresh (operator operands names body captured arguments inner)
       (== `(,operator . ,operands) expr)
       (evalo operator env `(closure ,names ,body ,captured))
       (extendo names arguments captured inner)
       (eval-eacho operands env arguments)
       (evalo body inner value)))
    ((fresh (test yes no truth)
       (== `(if ,test ,yes ,no) expr)
       (unboundo 'if env)
       (evalo test env truth)
       (conde
         ((=/= #f truth) (evalo yes env value))
         ((== #f truth) (evalo no env value)))))
    ((fresh (subject clauses datum)
       (== `(match ,subject . ,clauses) expr)
       (unboundo 'match env)
       (evalo subject env datum)
       (clauseso clauses datum env value)))
    ((fresh (names body)
       (== `(lambda ,names ,body) expr)
       (== `(closure ,names ,body ,env) value)
       (unboundo 'lambda env)))
    ((fresh (name names definition body)
       (== `(letrec ((,name (lambda ,names ,definition))) ,body) expr)
       (symbolo name)
       (unboundo 'letrec env)
       (evalo body `((,name recursive ,names ,definition) . ,env) value)))))

(defrel (primitiveo name operands env value)
  (fresh (a b)
    (conde
      ((== 'cons name) (== `(,a . ,b) value) (eval-eacho operands env `(,a ,b)))
      ((== 'car name) (=/= 'closure value) (eval-eacho operands env `((,value . ,b))))
      ((== 'cdr name) (=/= 'closure a) (eval-eacho operands env `((,a . ,value))))
      ((== 'list name) (eval-eacho operands env value))
      ((== 'null? name) (sameo a '() value) (eval-eacho operands env `(,a)))
      ((== 'equal? name) (sameo a b value) (eval-eacho operands env `(,a ,b))))))

(defrel (sameo a b truth)
  (conde
    ((== #t truth) (== a b))
    ((== #f truth) (=/= a b))))

(defrel (eval-eacho exprs env results)
  (conde
    ((== '() exprs) (== '() results))
    ((fresh (expr later result rest)
       (== `(,expr . ,later) exprs)
       (== `(,result . ,rest) results)
       (evalo expr env result)
       (eval-eacho later env rest)))))

;; The first clause that fits counts. A pattern is (), a name, or a pair of patterns.
(defrel (clauseso clauses datum env value)
  (fresh (pattern body later inner)
    (== `((,pattern ,body) . ,later) clauses)
    (conde
      ((fitso pattern datum env inner) (evalo body inner value))
      ((misfitso pattern datum) (clauseso later datum env value)))))

(defrel (fitso pattern datum env inner)
  (conde
    ((== '() pattern) (== '() datum) (== env inner))
    ((symbolo pattern) (== `((,pattern plain ,datum) . ,env) inner))
    ((fresh (left right head tail between)
       (== `(,left . ,right) pattern)
       (== `(,head . ,tail) datum)
       (=/= 'closure head)
       (fitso left head env between)
       (fitso right tail between inner)))))

(defrel (misfitso pattern datum)
  (conde
    ((== '() pattern) (=/= '() datum))
    ((fresh (left right head tail ignored)
       (== `(,left . ,right) pattern)
       (conde
         ((== '() datum))
         ((symbolo datum))
         ((numbero datum))
         ((== `(,head . ,tail) datum) (misfitso left head))
         ((== `(,head . ,tail) datum) (fitso left head '() ignored) (misfitso right tail)))))))

(defrel (extendo names arguments env inner)
  (conde
    ((== '() names) (== '() arguments) (== env inner))
    ((fresh (name later argument rest)
       (== `(,name . ,later) names)
       (== `(,argument . ,rest) arguments)
       (symbolo name)
       (extendo later rest `((,name plain ,argument) . ,env) inner)))))

(defrel (value-ofo name env value)
  (fresh (key binding outer names body)
    (== `((,key . ,binding) . ,outer) env)
    (conde
      ((== key name) (== `(plain ,value) binding))
      ((== key name)
       (== `(recursive ,names ,body) binding)
       (== `(closure ,names ,body ,env) value))
      ((=/= key name) (value-ofo name outer value)))))

(defrel (unboundo name env)
  (conde
    ((== '() env))
    ((fresh (key binding outer)
       (== `((,key . ,binding) . ,outer) env)
       (=/= key name)
       (unboundo name outer)))))

;; `step` is what `append` does with a list that is not empty. It may not quote the examples.
(defrel (append-stepo step)
  (absento 1 step)
  (absento 2 step)
  (absento 3 step)
  (absento 4 step)
  (absento 5 step)
  (absento 6 step)
  (evalo `(letrec ((append (lambda (xs ys) (match xs (() ys) ((x . rest) ,step)))))
            (list (append '(1) '(2)) (append '(3 4) '(5 6))))
         '()
         '((1 2) (3 4 5 6))))
