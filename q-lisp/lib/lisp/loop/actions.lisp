;;; The clauses of LOOP that act at each turn: conditionals, accumulations and verdicts.
;;;
;;; An accumulator is a list of its name (NIL for the loop's result), its sort, its variable, and
;;; for a list the variable that holds the last cons.

(defun %loop-action (it)
  "Gives the form for a clause that may stand in a conditional. IT is as for %LOOP-VALUE."
  (case (%loop-accept :do :doing :return :if :when :unless :collect :collecting :append :appending
                      :nconc :nconcing :sum :summing :count :counting
                      :maximize :maximizing :minimize :minimizing)
    ((:do :doing) (%loop-compound-forms))
    (:return `(return-from ,%*block* ,(%loop-value it)))
    ((:if :when) (%loop-conditional t))
    (:unless (%loop-conditional nil))
    ((:collect :collecting) (%loop-gather `(list ,(%loop-value it)) t))
    ((:append :appending) (%loop-gather `(%loop-copy ,(%loop-value it)) nil))
    ((:nconc :nconcing) (%loop-gather (%loop-value it) nil))
    ((:sum :summing) (%loop-total (%loop-value it) t))
    ((:count :counting) (%loop-total (%loop-value it) nil))
    ((:maximize :maximizing) (%loop-extreme (%loop-value it) '>))
    ((:minimize :minimizing) (%loop-extreme (%loop-value it) '<))
    (t (%loop-fail "a clause, such as DO form or COLLECT form"))))

(defun %loop-value (it)
  "Gives the next form. First in a conditional, IT is a cons for the variable that holds the test."
  (if (and it (%loop-accept :it))
      (setf (car it) (%temporary))
      (%loop-form)))

(defun %loop-branch (it)
  (do ((actions (list (%loop-action it)) (cons (%loop-action nil) actions)))
      ((not (%loop-accept :and)) `(progn ,@(nreverse actions)))))

(defun %loop-conditional (sense)
  (let* ((test (%loop-form))
         (it (list nil))
         (then (%loop-branch it))
         (else (and (%loop-accept :else) (%loop-branch nil)))
         (branches (if sense (list then else) (list else then))))
    (%loop-accept :end)
    (if (car it) `(let ((,(car it) ,test)) (if ,(car it) ,@branches)) `(if ,test ,@branches))))

(defun %loop-known (name sort)
  "Gives the accumulator with a name, if there is one, which must be of a sort."
  (let ((known (assoc name %*accumulators*)))
    (if (and known (not (eq (second known) sort)))
        (%syntax-error "LOOP cannot accumulate in different ways into ~:[its result~;~:*~s~]" name)
        known)))

(defun %loop-accumulator (sort)
  "Gives the variable that INTO names or else the default one, and for a list, that of its last cons."
  (let* ((name (and (%loop-accept :into) (%loop-form)))
         (type (%loop-type))
         (known (%loop-known name sort)))
    (unless known
      (push nil %*layers*)
      (setq known (list name sort
                        (%loop-bind (or name (setq %*result* (%temporary)))
                                    (and (eq sort :total) (or (and type (%loop-zero type)) 0)))
                        (and (eq sort :list) (%loop-bind (%temporary) nil))))
      (push known %*accumulators*))
    (values (third known) (fourth known))))

(defun %loop-gather (form is-one-cons)
  (multiple-value-bind (head end) (%loop-accumulator :list)
    `(let ((%new ,form))
       (if ,end (rplacd ,end %new) (setq ,head %new))
       ,(if is-one-cons `(setq ,end %new) `(when (consp %new) (setq ,end (last %new)))))))

(defun %loop-copy (list)
  (if (consp list) (copy-list list) list))

(defun %loop-total (form adds-value)
  (let ((total (%loop-accumulator :total)))
    (if adds-value `(setq ,total (+ ,total ,form)) `(when ,form (setq ,total (1+ ,total))))))

(defun %loop-extreme (form exceeds)
  (let ((best (%loop-accumulator :extreme)))
    `(let ((%new ,form))
       (when (or (null ,best) (,exceeds %new ,best))
         (setq ,best %new)))))

(defun %loop-verdict (word form)
  "Gives the form for ALWAYS, NEVER or THEREIS, which decide the loop's result."
  (unless (%loop-known nil :verdict)
    (push '(nil :verdict) %*accumulators*))
  (unless (eq word :thereis)
    (setq %*result* t))
  (case word
    (:always `(unless ,form (return-from ,%*block* nil)))
    (:never `(when ,form (return-from ,%*block* nil)))
    (t `(let ((%found ,form)) (when %found (return-from ,%*block* %found))))))
