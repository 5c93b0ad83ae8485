;;; Expanding a script's macros at compile time, while the standard ones stay as they are written.
;;;
;;; A form is compiled once, and not run, with a hook that notes what each macro form became. The
;;; expansions are then put in the places of those very conses, so no walker need know any syntax.

(defvar %*is-trial* nil
  "Whether the code being compiled will not run, so that LOAD-TIME-VALUE must evaluate nothing.")

(defun %expand-own-macros (form scopes)
  "Gives a form with its macros expanded. One that cannot be compiled stays as it is, with a warning."
  (let ((expansions (make-hash-table :test #'eq))
        (origins (make-hash-table :test #'eq))
        (outer-hook *macroexpand-hook*))
    (%note-origin form :script origins)
    (flet ((note (expander form environment)
             (let* ((*macroexpand-hook* outer-hook)
                    (%*is-trial* nil)
                    (expansion (funcall outer-hook expander form environment))
                    (is-own (%is-own-macro-form expander form environment)))
               (%note-origin expansion (if is-own :script :library) origins)
               (when is-own
                 ;; A form that is expanded twice may have two meanings.
                 (setf (gethash form expansions) (if (nth-value 1 (gethash form expansions)) nil (list expansion))))
               expansion)))
      (handler-case (let ((*macroexpand-hook* #'note) (%*is-trial* t))
                      (eval (%in-scopes scopes `(function (lambda () ,form)))))
        (error (condition)
          (let ((*print-length* 2) (*print-level* 2))
            (warn "~a, in ~s of ~a" condition form (file-namestring *compile-file-pathname*)))
          (clrhash expansions))))
    (%with-expansions form expansions origins)))

(defun %note-origin (tree origin origins)
  "Notes who made the conses and uninterned symbols of a tree that have not been seen before."
  (do ((tail tree (cdr tail)))
      ((or (gethash tail origins) (atom tail))
       (when (and (symbolp tail) (null (symbol-package tail)) (not (gethash tail origins)))
         (setf (gethash tail origins) origin)))
    (setf (gethash tail origins) origin)
    (%note-origin (car tail) origin origins)))

(defun %is-own-macro-form (expander form environment)
  (and (consp form)
       (symbolp (car form))
       (not (member (symbol-package (car form)) (list (symbol-package 'car) (symbol-package '%expansion))))
       (eq expander (macro-function (car form) environment))
       (not (%meaning (car form) :place))))

(defun %with-expansions (form expansions origins)
  (let ((expansion (gethash form expansions)))
    (cond ((and expansion (not (%names-internals (car expansion) origins (make-hash-table :test #'eq))))
           (%with-expansions (car expansion) expansions origins))
          ((or expansion (atom form) (eq (car form) 'quote)) form)
          (t (do ((tail form (cdr tail))
                  (items nil (cons (%with-expansions (car tail) expansions origins) items)))
                 ((atom tail) (nreconc items tail)))))))

(defun %names-internals (tree origins seen)
  "Whether a tree holds a symbol of the library's, or a temporary that a standard macro will make anew."
  (do ((tail tree (cdr tail)))
      ((atom tail)
       (and (symbolp tail)
            (or (eq (symbol-package tail) (symbol-package '%expansion)) (eq (gethash tail origins) :library))))
    (when (shiftf (gethash tail seen) t) (return nil))
    (when (%names-internals (car tail) origins seen) (return t))))
