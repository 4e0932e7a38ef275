;; Scheme's derived forms.

(define-syntax and
  (syntax-rules ()
    ((_) #t)
    ((_ last) last)
    ((_ first rest ...) (if first (and rest ...) #f))))
(define-syntax or
  (syntax-rules ()
    ((_) #f)
    ((_ last) last)
    ((_ first rest ...) (let ((value first)) (if value value (or rest ...))))))
(define-syntax when
  (syntax-rules ()
    ((_ test body ...) (if test (let () body ...)))))
(define-syntax unless
  (syntax-rules ()
    ((_ test body ...) (if test (void) (let () body ...)))))
(define-syntax cond
  (syntax-rules (else =>)
    ((_) (void))
    ((_ (else body ...)) (let () body ...))
    ((_ (test) . clauses) (or test (cond . clauses)))
    ((_ (test => receiver) . clauses) (let ((value test)) (if value (receiver value) (cond . clauses))))
    ((_ (test body ...) . clauses) (if test (let () body ...) (cond . clauses)))))
(define-syntax case
  (syntax-rules ()
    ((_ key clause ...) (let ((value key)) (%case value clause ...)))))
(define-syntax %case
  (syntax-rules (else =>)
    ((_ value) (void))
    ((_ value (else => receiver)) (receiver value))
    ((_ value (else body ...)) (let () body ...))
    ((_ value ((datum ...) => receiver) . clauses)
     (if (member value '(datum ...)) (receiver value) (%case value . clauses)))
    ((_ value ((datum ...) body ...) . clauses)
     (if (member value '(datum ...)) (let () body ...) (%case value . clauses)))
    ((_ value (datum body ...) . clauses) (%case value ((datum) body ...) . clauses))))

(define-syntax %named-let
  (syntax-rules ()
    ((_ loop ((name value) ...) body ...)
     ((let () (define (loop name ...) body ...) loop) value ...))))
(define-syntax let*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((name value) . bindings) body ...) (let ((name value)) (let* bindings body ...)))))
(define-syntax letrec
  (syntax-rules ()
    ((_ ((name value) ...) body ...) (let () (define name value) ... (let () body ...)))))
(define-syntax letrec*
  (syntax-rules ()
    ((_ ((name value) ...) body ...) (letrec ((name value) ...) body ...))))
(define-syntax do
  (syntax-rules ()
    ((_ ((name start step ...) ...) (test result ...) command ...)
     (let loop ((name start) ...)
       (if test (begin result ...) (begin command ... (loop (%step name step ...) ...)))))))
(define-syntax %step
  (syntax-rules ()
    ((_ name) name)
    ((_ name step) step)))

(define-syntax let*-values
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((names value) . bindings) body ...)
     (apply (lambda names (let*-values bindings body ...)) (%values->list value)))))
(define-syntax let-values
  (syntax-rules ()
    ((_ ((names value) ...) body ...) (%let-values ((names value) ...) () body ...))))
(define-syntax %let-values
  (syntax-rules ()
    ((_ () bindings body ...) (let*-values bindings body ...))
    ((_ ((names value) . rest) (binding ...) body ...)
     (let ((held value)) (%let-values rest (binding ... (names held)) body ...)))))
(define-syntax receive
  (syntax-rules ()
    ((_ names value body ...) (let*-values ((names value)) body ...))))
(define-syntax define-values
  (syntax-rules ()
    ((_ (name ...) value)
     (begin (define held value) (%define-each (name ...) held (name ...))))))
(define-syntax %define-each
  (syntax-rules ()
    ((_ (name ...) held names) (begin (define name (let*-values ((names held)) name)) ...))))

(define-syntax case-lambda
  (syntax-rules ()
    ((_ (parameters body ...) ...)
     (lambda arguments
       (cond ((%accepts? 'parameters arguments) (apply (lambda parameters body ...) arguments))
             ...
             (else (error #f "wrong number of arguments: no case takes" (length arguments))))))))
(define (%accepts? parameters arguments)
  (cond ((pair? parameters) (and (pair? arguments) (%accepts? (cdr parameters) (cdr arguments))))
        ((null? parameters) (null? arguments))
        (else #t)))

(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template) (define-syntax name (syntax-rules () ((_ . pattern) template))))))
(define-syntax module+
  (syntax-rules ()
    ((_ name form ...) (begin form ...))))
(define-syntax begin0
  (syntax-rules ()
    ((_ first rest ...) (let ((value first)) rest ... value))))
(define-syntax assert
  (syntax-rules ()
    ((_ test) (or test (error #f "failed assertion:" 'test)))))
(define-syntax time
  (syntax-rules ()
    ((_ body ...) (%time (lambda () body ...)))))
(define (%time thunk)
  (let* ((start (current-inexact-milliseconds)) (value (thunk)))
    (eprintf "time: ~a ms\n" (exact (round (- (current-inexact-milliseconds) start))))
    value))

(define-syntax delay
  (syntax-rules ()
    ((_ body ...) (%record %promise #f (lambda () body ...)))))
(define %promise (list 'promise))
(define (force promise)
  (cond ((not (%record? %promise promise)) promise)
        (else (unless (%record-ref %promise promise 0)
                (%record-set! %promise promise 1 ((%record-ref %promise promise 1)))
                (%record-set! %promise promise 0 #t))
              (%record-ref %promise promise 1))))

(define-syntax fluid-let
  (syntax-rules ()
    ((_ ((name value) ...) body ...)
     (%parameterize (list (case-lambda (() name) ((new) (set! name new))) ...)
                    (list value ...)
                    (lambda () body ...)))))
(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body ...)
     (%parameterize (list parameter ...) (list value ...) (lambda () body ...)))))
(define (%parameterize parameters values body)
  (let ((old (map (lambda (parameter) (parameter)) parameters)))
    (define (install values) (for-each (lambda (parameter value) (parameter value)) parameters values))
    (dynamic-wind (lambda () (install values)) body (lambda () (install old)))))
(define (make-parameter start . convert)
  (let* ((convert (if (null? convert) values (car convert))) (value (convert start)))
    (lambda new (if (null? new) value (set! value (convert (car new)))))))
(define-syntax let/cc
  (syntax-rules ()
    ((_ name body ...) (call/cc (lambda (name) body ...)))))

;; Racket's loops, over lists.
(define-syntax for
  (syntax-rules ()
    ((_ ((name items) ...) body ...) (%for for-each (lambda (name ...) body ...) items ...))))
(define-syntax for/list
  (syntax-rules ()
    ((_ ((name items) ...) body ...) (%for map (lambda (name ...) body ...) items ...))))
(define-syntax for*
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ (clause . clauses) body ...) (for (clause) (for* clauses body ...)))))
(define-syntax for*/list
  (syntax-rules ()
    ((_ (clause) body ...) (for/list (clause) body ...))
    ((_ (clause . clauses) body ...) (apply append (for/list (clause) (for*/list clauses body ...))))))
(define (%for traverse body . sequences)
  (define (as-list items)
    (cond ((number? items) (iota items))
          ((vector? items) (vector->list items))
          ((string? items) (string->list items))
          (else items)))
  (apply traverse body (map as-list sequences)))
(define in-list values)
(define in-vector vector->list)
(define (in-range first . more)
  (let ((start (if (null? more) 0 first))
        (end (if (null? more) first (car more)))
        (step (if (> (length more) 1) (cadr more) 1)))
    (iota (max 0 (exact (ceiling (/ (- end start) step)))) start step)))

;; Racket's `match`, on lists and quasiquotations.
(define-syntax match
  (syntax-rules ()
    ((_ subject clause ...) (let ((value subject)) (%match-clauses value clause ...)))))
(define-syntax %match-clauses
  (syntax-rules ()
    ((_ value) (error 'match "no clause matches" value))
    ((_ value (pattern #:when test body ...) . clauses)
     (let ((next (lambda () (%match-clauses value . clauses))))
       (%match value pattern (if test (let () body ...) (next)) (next))))
    ((_ value (pattern body ...) . clauses)
     (let ((next (lambda () (%match-clauses value . clauses))))
       (%match value pattern (let () body ...) (next))))))
(define-syntax %match
  (syntax-rules ::: (_ ... quote quasiquote list list* cons ? and or not)
    ((%match value _ yes no) yes)
    ((%match value ... yes no) (syntax-error "`...` in a `match` pattern is not supported"))
    ((%match value (quote datum) yes no) (if (equal? value 'datum) yes no))
    ((%match value (quasiquote pattern) yes no) (%match-quoted value pattern yes no))
    ((%match value (cons head tail) yes no)
     (if (pair? value)
         (let ((a (car value)) (d (cdr value))) (%match a head (%match d tail yes no) no))
         no))
    ((%match value (list) yes no) (if (null? value) yes no))
    ((%match value (list head . tail) yes no) (%match value (cons head (list . tail)) yes no))
    ((%match value (list* last) yes no) (%match value last yes no))
    ((%match value (list* head . tail) yes no) (%match value (cons head (list* . tail)) yes no))
    ((%match value (? test . patterns) yes no) (if (test value) (%match value (and . patterns) yes no) no))
    ((%match value (and) yes no) yes)
    ((%match value (and first . rest) yes no) (%match value first (%match value (and . rest) yes no) no))
    ((%match value (or) yes no) no)
    ((%match value (or first . rest) yes no) (%match value first yes (%match value (or . rest) yes no)))
    ((%match value (not pattern) yes no) (%match value pattern no yes))
    ((%match value (other . parts) yes no) (syntax-error "this `match` pattern is not supported:" (other . parts)))
    ((%match value atom yes no)
     (%if-name atom (let ((atom value)) yes) (if (equal? value 'atom) yes no)))))
(define-syntax %match-quoted
  (syntax-rules ::: (... unquote unquote-splicing)
    ((_ value ... yes no) (%match value ... yes no))
    ((_ value (unquote pattern) yes no) (%match value pattern yes no))
    ((_ value ((unquote-splicing pattern)) yes no) (%match value (? list? pattern) yes no))
    ((_ value (head . tail) yes no) (%match value (cons `head `tail) yes no))
    ((_ value datum yes no) (%match value 'datum yes no))))
;; As a pattern, only a name matches whatever it is given.
(define-syntax %if-name
  (syntax-rules ()
    ((_ atom yes no)
     (let-syntax ((choose (syntax-rules () ((_ atom a b) a) ((_ other a b) b))))
       (choose (anything) yes no)))))
