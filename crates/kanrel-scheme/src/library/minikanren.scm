;; miniKanren's forms. A `%clause` keeps its expressions from being evaluated until it is entered.

(define-syntax fresh
  (syntax-rules ()
    ((_ (name ...) goal ...) (%fresh (%clause (name ...) goal ...)))))
(define-syntax conde
  (syntax-rules ()
    ((_ (goal ...) ...) (%conde (%conde-clause goal ...) ...))))
(define-syntax conda
  (syntax-rules ()
    ((_ (condition goal ...) ...) (%committed %conda () (condition goal ...) ...))))
(define-syntax condu
  (syntax-rules ()
    ((_ (condition goal ...) ...) (%committed %condu () (condition goal ...) ...))))
(define-syntax %committed
  (syntax-rules ()
    ((_ form (clause ...)) (form clause ...))
    ((_ form (clause ...) (condition goal ...) more ...)
     (%committed form (clause ... (%conde-clause condition) (%clause () goal ...)) more ...))))
(define-syntax %conde-clause
  (syntax-rules (else)
    ((_ else goal ...) (%clause () succeed goal ...))
    ((_ goal ...) (%clause () goal ...))))
(define-syntax project
  (syntax-rules ()
    ((_ (name ...) goal ...) (%project (%clause (name ...) goal ...) name ...))))

;; The earlier name of `absento`.
(define noo absento)

(define-syntax defrel
  (syntax-rules ()
    ((_ (name . parameters) goal) (define (name . parameters) goal))
    ((_ (name . parameters) goal ...) (define (name . parameters) (fresh () goal ...)))))
(define-syntax define-relation
  (syntax-rules ()
    ((_ header goal ...) (defrel header goal ...))))
(define-syntax defmatche
  (syntax-rules ()
    ((_ (name parameter ...) clause ...)
     (define (name parameter ...) (matche (parameter ...) clause ...)))))
(define-syntax lambdae
  (syntax-rules ()
    ((_ (parameter ...) clause ...) (lambda (parameter ...) (matche (parameter ...) clause ...)))))

(define-syntax run
  (syntax-rules ()
    ((_ count (name ...) goal ...) (%run count (%clause (name ...) goal ...)))
    ((_ count name goal ...) (%run count (%clause (name) goal ...)))))
(define-syntax run*
  (syntax-rules ()
    ((_ (name ...) goal ...) (run #f (name ...) goal ...))
    ((_ name goal ...) (run #f (name) goal ...))))

;; Laziness.
(define-syntax freezeo
  (syntax-rules ()
    ((_ term goal ...) (%freezeo (%clause () goal ...) term))))
(define-syntax freeze-anyo
  (syntax-rules ()
    ((_ (term more ...) goal ...) (%freezeo (%clause () goal ...) term more ...))))
(define-syntax freeze-groundo
  (syntax-rules ()
    ((_ term goal ...) (%freeze-groundo (%clause () goal ...) term))))
(define-syntax noto
  (syntax-rules ()
    ((_ goal ...) (%noto (%clause () goal ...)))))

;; Prolog's control.
(define-syntax scope
  (syntax-rules ()
    ((_ goal ...) (%scope (%clause () goal ...)))))
(define-syntax nafo
  (syntax-rules ()
    ((_ goal ...) (%nafo (%clause () goal ...)))))
(define-syntax ifo
  (syntax-rules ()
    ((_ condition then otherwise) (condu (condition then) (succeed otherwise)))))
(define-syntax findallo
  (syntax-rules ()
    ((_ template goal list) (%findallo template list (%clause () goal)))))

;; Tabling.
(define-syntax tabled
  (syntax-rules ()
    ((_ parameters goal ...) (lambda parameters (%tabled (%clause () goal ...))))))

;; Explanations.
(define-syntax messageo
  (syntax-rules ()
    ((_ (piece ...) goal ...) (%messageo (%clause () goal ...) piece ...))
    ((_ text goal ...) (%messageo (%clause () goal ...) text))))
