;;; The FOR clauses of LOOP.
;;;
;;; Each driver gives four lists: the forms that find its first values, those that assign them to
;;; the user's variables, and the same for later turns. So clauses joined by AND step together.

(defun %loop-for ()
  (push nil %*layers*)
  (do ((phases (list nil nil nil nil)) (is-joined nil t))
      ((and is-joined (not (%loop-accept :and)))
       (%loop-steps (append (first phases) (second phases)) (append (third phases) (fourth phases))))
    (let* ((pattern (%loop-form))
           (type (%loop-type))
           (word (%loop-accept :in :on := :across :being)))
      (when word (%loop-declare pattern nil))
      (do ((phase phases (cdr phase))
           (driver (case word
                     ((:in :on) (%loop-over-list pattern (%loop-form) (eq word :in)))
                     (:= (%loop-equals pattern))
                     (:across (%loop-across pattern))
                     (:being (%loop-being pattern))
                     (t (%loop-counting (or pattern (%temporary)) type is-joined)))
                   (cdr driver)))
          ((null phase))
        (rplaca phase (append (car phase) (car driver)))))))

(defun %loop-steps (first later)
  (if %*body*
      (%loop-late-steps first later)
      (setq %*first-steps* (revappend first %*first-steps*)
            %*later-steps* (revappend later %*later-steps*))))

(defun %loop-late-steps (first later)
  "After the body has begun, steps keep their place in it, and a flag tells the first turn."
  (let ((is-first (%loop-bind (%temporary) t)))
    (push `(if ,is-first (progn (setq ,is-first nil) ,@first) (progn ,@later)) %*body*)))

(defun %loop-driver (test advance assignments)
  (let ((stop `(when ,test (go %finish))))
    (list (list stop) assignments (list advance stop) assignments)))

(defun %loop-over-list (pattern list takes-elements)
  (let* ((tail (%loop-bind (%temporary) (if takes-elements (%loop-checked-list list) list)))
         (next (if (%loop-accept :by) `(funcall ,(%loop-hold (%loop-form)) ,tail) `(cdr ,tail))))
    (%loop-driver (if takes-elements `(null ,tail) `(atom ,tail))
                  `(setq ,tail ,next)
                  (list (%loop-assign pattern (if takes-elements `(car ,tail) tail))))))

(defun %loop-checked-list (form)
  (let ((list (%temporary)))
    `(let ((,list ,form)) (if (listp ,list) ,list (%loop-needs-list ,list)))))

(defun %loop-equals (pattern)
  (let* ((first (%loop-form))
         (later (if (%loop-accept :then) (%loop-form) first))
         (value (%loop-bind (%temporary) nil))
         (assignments (list (%loop-assign pattern value))))
    (list `((setq ,value ,first)) assignments `((setq ,value ,later)) assignments)))

(defun %loop-across (pattern)
  (let ((vector (%loop-bind (%temporary) (%loop-form))) (index (%loop-bind (%temporary) 0)))
    (%loop-driver `(>= ,index (length ,vector))
                  `(setq ,index (1+ ,index))
                  (list (%loop-assign pattern `(aref ,vector ,index))))))

(defun %loop-being (pattern)
  (%loop-expect "EACH or THE" :each :the)
  (case (%loop-accept :hash-key :hash-keys :hash-value :hash-values)
    ((nil) (%loop-over-symbols pattern))
    ((:hash-key :hash-keys) (%loop-over-table pattern t))
    (t (%loop-over-table pattern nil))))

(defun %loop-over-symbols (pattern)
  (let* ((statuses (case (%loop-expect "HASH-KEYS, HASH-VALUES or a kind of SYMBOLS"
                                       :symbol :symbols :present-symbol :present-symbols
                                       :external-symbol :external-symbols)
                     ((:symbol :symbols) '(:internal :external :inherited))
                     ((:present-symbol :present-symbols) '(:internal :external))
                     (t '(:external))))
         (package (if (%loop-accept :in :of) (%loop-form) '*package*)))
    (%loop-over-list pattern `(%symbols ,package ,@statuses) t)))

(defun %loop-over-table (pattern takes-keys)
  (%loop-expect "IN or OF" :in :of)
  (let* ((table (%loop-bind (%temporary) (%loop-form)))
         (position (%loop-bind (%temporary) 0))
         (other (and (%loop-accept :using) (%loop-using (if takes-keys :hash-value :hash-key))))
         (key (%loop-bind (%temporary) nil))
         (value (%loop-bind (%temporary) nil))
         (fetch `((let ((%entry (%next-entry ,table ,position)))
                    (if %entry (setq ,position (car %entry) ,key (cadr %entry) ,value (cddr %entry)) (go %finish)))))
         (assignments (list (%loop-assign (if takes-keys pattern other) key)
                            (%loop-assign (if takes-keys other pattern) value))))
    (list fetch assignments fetch assignments)))

(defun %loop-using (word)
  "Reads (HASH-KEY pattern) or (HASH-VALUE pattern), and gives the pattern."
  (let ((phrase (car %*clauses*)))
    (unless (and (consp phrase) (eql (list-length phrase) 2) (symbolp (car phrase)) (string= (car phrase) word))
      (%loop-fail (format nil "(~a variable)" word)))
    (%loop-declare (cadr (pop %*clauses*)) nil)
    (cadr phrase)))

(defun %loop-counting (variable type is-joined)
  (let (words start limit step)
    (do ((word t)) ((null word))
      (setq word (%loop-accept :from :upfrom :downfrom :to :upto :downto :below :above :by))
      (push word words)
      (case word
        ((nil))
        ((:from :upfrom :downfrom) (setq start (%loop-bind variable (%loop-form))))
        (:by (setq step (%loop-once step (%loop-step-size (%loop-form)))))
        (t (setq limit (%loop-once limit (%loop-form))))))
    (unless (cdr words)
      (%loop-fail "IN, ON, =, ACROSS, BEING or a range"))
    (let* ((down (or (member :downfrom words) (member :downto words) (member :above words)))
           (advance `(setq ,variable (,(if down '- '+) ,variable ,(or step 1))))
           (test (cond ((member :below words) '<) ((member :above words) '>) (down '>=) (t '<=)))
           (stop (and limit `((unless (,test ,variable ,limit) (go %finish))))))
      (cond (down (%loop-check-descent words start))
            ((not start) (%loop-bind variable (or (and type (%loop-zero type)) 0))))
      ;; The clauses that AND joins to this one must see the old value.
      (if (or is-joined (eq (%loop-word) :and))
          (list stop nil nil (cons advance stop))
          (list stop nil (cons advance stop) nil)))))

(defun %loop-once (earlier form)
  (if earlier (%syntax-error "a range in LOOP has two limits or two steps") (%loop-hold form)))

(defun %loop-step-size (form)
  (if (and (realp form) (plusp form)) form `(%positive-step ,form)))

(defun %positive-step (step)
  (if (plusp step) step (%type-error step '(real (0)))))

(defun %loop-check-descent (words start)
  (when (or (member :upfrom words) (member :upto words) (member :below words))
    (%syntax-error "a range in LOOP cannot go both up and down"))
  (unless start
    (%syntax-error "a range in LOOP that goes down needs a start")))
