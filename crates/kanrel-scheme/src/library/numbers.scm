;; Pure binary arithmetic, after Kiselyov, Byrd, Friedman and Shan (2008), under the names and in
;; the clause order of The Reasoned Schemer. A number is the list of its bits, the lowest first,
;; and never ends in 0.

(provide build-num zeroo poso >1o half-addero full-addero addero gen-addero pluso minuso
         *o odd-*o bound-*o =lo <lo <=lo <o <=o splito /o n-wider-than-mo
         logo exp2o base-three-or-moreo repeated-mulo expo)

(define (build-num n)
  (cond ((zero? n) '())
        ((negative? n) (error 'build-num "the number is negative:" n))
        (else (cons (remainder n 2) (build-num (quotient n 2))))))

(defrel (zeroo n) (== n '()))
(defrel (poso n) (fresh (low high) (== n (cons low high))))
(defrel (>1o n) (fresh (low next high) (== n (cons* low next high))))

(defrel (joino front back whole)
  (conde
    ((== front '()) (== back whole))
    ((fresh (low high rest)
       (== front (cons low high))
       (== whole (cons low rest))
       (joino high back rest)))))

(define-syntax truth-table
  (syntax-rules ()
    ((_ columns row ...) (conde ((== (list . columns) 'row)) ...))))

(defrel (half-addero x y sum carry)
  (truth-table (x y sum carry) (0 0 0 0) (1 0 1 0) (0 1 1 0) (1 1 0 1)))

(defrel (full-addero carry-in x y sum carry-out)
  (truth-table (carry-in x y sum carry-out)
    (0 0 0 0 0) (1 0 0 1 0) (0 1 0 1 0) (1 1 0 0 1)
    (0 0 1 1 0) (1 0 1 0 1) (0 1 1 0 1) (1 1 1 1 1)))

(defrel (addero carry x y sum)
  (conde
    ((== carry 0) (== y '()) (== x sum))
    ((== carry 0) (== x '()) (== y sum) (poso y))
    ((== carry 1) (== y '()) (addero 0 x '(1) sum))
    ((== carry 1) (== x '()) (poso y) (addero 0 '(1) y sum))
    ((== x '(1)) (== y '(1))
     (fresh (low high) (== sum (list low high)) (full-addero carry 1 1 low high)))
    ((== x '(1)) (gen-addero carry x y sum))
    ((== y '(1)) (>1o x) (>1o sum) (addero carry '(1) x sum))
    ((>1o x) (gen-addero carry x y sum))))

(defrel (gen-addero carry x y sum)
  (fresh (x-low sum-low y-low carry-out x-high y-high sum-high)
    (== x (cons x-low x-high))
    (== y (cons y-low y-high)) (poso y-high)
    (== sum (cons sum-low sum-high)) (poso sum-high)
    (full-addero carry x-low y-low sum-low carry-out)
    (addero carry-out x-high y-high sum-high)))

(defrel (pluso x y sum) (addero 0 x y sum))
(defrel (minuso x y difference) (pluso y difference x))

(defrel (*o x y product)
  (conde
    ((== x '()) (== product '()))
    ((poso x) (== y '()) (== product '()))
    ((== x '(1)) (poso y) (== y product))
    ((>1o x) (== y '(1)) (== x product))
    ((fresh (x-high product-high)
       (== x (cons 0 x-high)) (poso x-high)
       (== product (cons 0 product-high)) (poso product-high)
       (>1o y)
       (*o x-high y product-high)))
    ((fresh (x-high y-high)
       (== x (cons 1 x-high)) (poso x-high)
       (== y (cons 0 y-high)) (poso y-high)
       (*o y x product)))
    ((fresh (x-high y-high)
       (== x (cons 1 x-high)) (poso x-high)
       (== y (cons 1 y-high)) (poso y-high)
       (odd-*o x-high x y product)))))

(defrel (odd-*o x-high x y product)
  (fresh (partial)
    (bound-*o partial product x y)
    (*o x-high y partial)
    (pluso (cons 0 partial) y product)))

;; `partial` is shorter than `product`, and no longer than `x` and `y` together.
(defrel (bound-*o partial product x y)
  (conde
    ((== partial '()) (poso product))
    ((fresh (partial-low product-low y-low x-low partial-high product-high high)
       (== partial (cons partial-low partial-high))
       (== product (cons product-low product-high))
       (conde
         ((== x '()) (== y (cons y-low high)) (bound-*o partial-high product-high high '()))
         ((== x (cons x-low high)) (bound-*o partial-high product-high high y)))))))

;; Both have several bits, and all but the lowest are in `relation`.
(define-syntax high-bitso
  (syntax-rules ()
    ((_ relation x y)
     (fresh (x-low x-high y-low y-high)
       (== x (cons x-low x-high)) (poso x-high)
       (== y (cons y-low y-high)) (poso y-high)
       (relation x-high y-high)))))

(defrel (=lo x y)
  (conde ((== x '()) (== y '())) ((== x '(1)) (== y '(1))) ((high-bitso =lo x y))))
(defrel (<lo x y)
  (conde ((== x '()) (poso y)) ((== x '(1)) (>1o y)) ((high-bitso <lo x y))))
(defrel (<=lo x y) (conde ((=lo x y)) ((<lo x y))))
(defrel (<o x y) (conde ((<lo x y)) ((=lo x y) (fresh (gap) (poso gap) (pluso x gap y)))))
(defrel (<=o x y) (conde ((== x y)) ((<o x y))))

;; `low` holds one bit more of `n` than `ruler` has, and `high` the rest.
(defrel (splito n ruler low high)
  (conde
    ((== n '()) (== high '()) (== low '()))
    ((fresh (bit rest)
       (== n (cons* 0 bit rest)) (== ruler '()) (== high (cons bit rest)) (== low '())))
    ((fresh (rest)
       (== n (cons 1 rest)) (== ruler '()) (== rest high) (== low '(1))))
    ((fresh (bit rest mark marks)
       (== n (cons* 0 bit rest)) (== ruler (cons mark marks)) (== low '())
       (splito (cons bit rest) marks '() high)))
    ((fresh (rest mark marks)
       (== n (cons 1 rest)) (== ruler (cons mark marks)) (== low '(1))
       (splito rest marks '() high)))
    ((fresh (bit rest mark marks low-rest)
       (== n (cons bit rest)) (== ruler (cons mark marks)) (== low (cons bit low-rest))
       (poso low-rest)
       (splito rest marks low-rest high)))))

(defrel (/o n divisor whole left)
  (conde
    ((== whole '()) (== left n) (<o n divisor))
    ((== whole '(1)) (=lo divisor n) (pluso left divisor n) (<o left divisor))
    ((poso whole) (<lo divisor n) (<o left divisor) (n-wider-than-mo n divisor whole left))))

(defrel (n-wider-than-mo n divisor whole left)
  (fresh (n-high n-low whole-high whole-low)
    (fresh (product total excess left-high)
      (splito n left n-low n-high)
      (splito whole left whole-low whole-high)
      (conde
        ((== n-high '()) (== whole-high '())
         (minuso n-low left product)
         (*o divisor whole-low product))
        ((poso n-high)
         (*o divisor whole-low product)
         (pluso left product total)
         (minuso total n-low excess)
         (splito excess left '() left-high)
         (/o n-high divisor whole-high left-high))))))

(defrel (logo n base exponent left)
  (conde
    ((== exponent '()) (<=o n base) (pluso left '(1) n))
    ((== exponent '(1)) (>1o base) (=lo n base) (pluso left base n))
    ((== base '(1)) (poso exponent) (pluso left '(1) n))
    ((== base '()) (poso exponent) (== left n))
    ((== base '(0 1))
     (fresh (low next high)
       (poso high)
       (== n (cons* low next high))
       (exp2o n '() exponent)
       (fresh (top) (splito n high left top))))
    ((<=o '(1 1) base) (<lo base n) (base-three-or-moreo n base exponent left))))

;; `exponent` is the logarithm of `n`, rounded down, to the base 2^(1 + the length of `ruler`).
(defrel (exp2o n ruler exponent)
  (conde
    ((== n '(1)) (== exponent '()))
    ((>1o n) (== exponent '(1)) (fresh (low) (splito n ruler low '(1))))
    ((fresh (half doubled)
       (== exponent (cons 0 half)) (poso half)
       (<lo ruler n)
       (joino ruler (cons 1 ruler) doubled)
       (exp2o n doubled half)))
    ((fresh (half high doubled low)
       (== exponent (cons 1 half)) (poso half)
       (poso high)
       (splito n ruler low high)
       (joino ruler (cons 1 ruler) doubled)
       (exp2o high doubled half)))))

;; Bounds the exponent by the widths of `n` and `base`, then searches between the bounds.
(defrel (base-three-or-moreo n base exponent left)
  (fresh (base-log base-width n-width n-log above-least least slack)
    (exp2o base '() base-log)
    (pluso base-log '(1) base-width)
    (<lo exponent n)
    (fresh (next ceiling)
      (pluso exponent '(1) next)
      (*o base-width next ceiling)
      (<o n-log ceiling))
    (exp2o n '() n-log)
    (pluso n-log '(1) n-width)
    (/o n-width base-width above-least slack)
    (pluso least '(1) above-least)
    (<=lo least exponent)
    (fresh (least-power most slack span extra)
      (repeated-mulo base least least-power)
      (/o n-width base-log most slack)
      (pluso least span most)
      (pluso least extra exponent)
      (<=o extra span)
      (fresh (extra-power next-power power)
        (repeated-mulo base extra extra-power)
        (*o least-power extra-power power)
        (*o base power next-power)
        (pluso power left n)
        (<o n next-power)))))

(defrel (repeated-mulo base exponent power)
  (conde
    ((poso base) (== exponent '()) (== power '(1)))
    ((== exponent '(1)) (== base power))
    ((>1o exponent)
     (fresh (previous previous-power)
       (pluso previous '(1) exponent)
       (repeated-mulo base previous previous-power)
       (*o previous-power base power)))))

(defrel (expo base exponent power) (logo power base exponent '()))
