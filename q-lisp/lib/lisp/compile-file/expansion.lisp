;;; Expanding a script's macros at compile time, while the standard ones stay as they are written.
;;;
;;; A form is compiled once, and not run, with a hook that notes what each macro form became. The
;;; expansions are then put in the places of those very conses, so no walker need know any syntax.

(defvar %*is-trial* nil
  "Whether the code being compiled will not run, so that LOAD-TIME-VALUE must evaluate nothing.")

(defun %expand-own-macros (form scopes)
  "Gives a form with its macros expanded. One that cannot be compiled stays as it is, with a warning."
  (let ((expansions (make-hash-table :test #'eq)) (outer-hook *macroexpand-hook*))
    (flet ((note (expander form environment)
             (let* ((*macroexpand-hook* outer-hook)
                    (%*is-trial* nil)
                    (expansion (funcall outer-hook expander form environment)))
               (when (%is-own-macro-form expander form environment)
                 ;; A form that is expanded twice may have two meanings.
                 (setf (gethash form expansions) (if (nth-value 1 (gethash form expansions)) nil (list expansion))))
               expansion)))
      (handler-case (let ((*macroexpand-hook* #'note) (%*is-trial* t))
                      (eval (%in-scopes scopes `(function (lambda () ,form)))))
        (error (condition)
          (let ((*print-length* 2) (*print-level* 2))
            (warn "~a, in ~s of ~a" condition form (file-namestring *compile-file-pathname*)))
          (clrhash expansions))))
    (%with-expansions form expansions)))

(defun %is-own-macro-form (expander form environment)
  (and (consp form)
       (symbolp (car form))
       (not (member (symbol-package (car form)) (list (symbol-package 'car) (symbol-package '%expansion))))
       (eq expander (macro-function (car form) environment))
       (not (%meaning (car form) :place))))

(defun %with-expansions (form expansions)
  (let ((expansion (gethash form expansions)))
    (cond ((and expansion (not (%names-internals (car expansion) (make-hash-table :test #'eq))))
           (%with-expansions (car expansion) expansions))
          ((or expansion (atom form) (eq (car form) 'quote)) form)
          (t (do ((tail form (cdr tail)) (items nil (cons (%with-expansions (car tail) expansions) items)))
                 ((atom tail) (nreconc items tail)))))))

(defun %names-internals (tree seen)
  "Whether a tree holds a symbol of the library's own, as it does if a macro has expanded a standard one."
  (do ((tail tree (cdr tail)))
      ((atom tail) (and (symbolp tail) (eq (symbol-package tail) (symbol-package '%expansion))))
    (when (shiftf (gethash tail seen) t) (return nil))
    (when (%names-internals (car tail) seen) (return t))))
