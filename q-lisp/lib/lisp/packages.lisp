;;; Making packages, correcting their errors, and going through their symbols.

(defun %package-error (package control &rest arguments)
  (apply #'%simple-error 'package-error (list :package package) control arguments))

(defun %correctable (remedy package control &rest arguments)
  "Signals a PACKAGE-ERROR, and returns if a handler chooses to continue."
  (with-simple-restart (continue remedy)
    (apply #'%package-error package control arguments)))

(defun make-package (name &key nicknames use)
  "Makes a package with a name, nicknames, and a list of packages to use."
  (if (%is-free-name name "Give the package that has the name.")
      (let* ((free (remove-if-not (lambda (name) (%is-free-name name "Leave out the nickname.")) nicknames))
             (package (%create-package name free))
             (is-complete nil))
        (unwind-protect (setq is-complete (use-package use package))
          (unless is-complete
            (delete-package package)))
        package)
      (find-package name)))

(defun %is-free-name (name remedy)
  (let ((other (find-package (string name))))
    (when other
      (%correctable remedy other "there is a package named ~a already" (string name)))
    (not other)))

(defun %delete-missing-package (name)
  (%correctable "Delete nothing." name "there is no package named ~a" (string name))
  nil)

(defun %delete-used-package (package)
  (let ((users (package-used-by-list package)))
    (%correctable "Stop other packages from using it, and delete it." package
                  "~a cannot be deleted: ~a uses it" (package-name package) (package-name (car users)))
    (dolist (user users)
      (unuse-package package user))
    (delete-package package)))

(defun %settle-conflict (package new old)
  "Signals a name conflict, and makes the symbol that a restart chooses a shadowing one."
  (let ((chosen (restart-case (let ((*package* (%package "KEYWORD")))
                                (%package-error package "the symbols ~a and ~a would conflict in ~a"
                                                (prin1-to-string new) (prin1-to-string old)
                                                (package-name package)))
                  (continue () :report "Take the first of the symbols." new)
                  (use-value (symbol) :report "Choose one of the symbols." symbol))))
    (unless (or (eq chosen new) (eq chosen old))
      (%type-error chosen `(member ,new ,old)))
    (shadowing-import (list chosen) package)))

(defun %unintern-after-conflict (package new old)
  (%settle-conflict package new old))

(defun %export-after-conflict (user new old symbols package)
  (%settle-conflict user new old)
  (export symbols package))

(defun %import-after-conflict (package new old symbols)
  (%settle-conflict package new old)
  (import (and (listp symbols) (cdr (member new symbols))) package))

(defun %use-after-conflict (package new old others)
  (%settle-conflict package new old)
  (use-package others package))

(defun %export-inaccessible (symbol symbols package)
  (%correctable "Import the symbol first." package "~s is not accessible in ~a" symbol (package-name package))
  (import (list symbol) package)
  (export symbols package))

(defun %imported-symbols (package names)
  (mapcar (lambda (name)
            (unless (nth-value 1 (find-symbol (string name) package))
              (%correctable "Intern the symbol there." (%package package)
                            "there is no symbol named ~a in ~a" name (package-name package)))
            (values (intern (string name) package)))
          names))

(defun %option-items (key options)
  (mapcan (lambda (option) (and (eq (car option) key) (copy-list (cdr option)))) options))

(defun %define-package (name options)
  (let ((package (or (find-package name) (%create-package name (%option-items :nicknames options)))))
    (flet ((items (key)
             (%option-items key options))
           (import-by (key function)
             (dolist (option options)
               (when (eq (car option) key)
                 (funcall function (%imported-symbols (cadr option) (cddr option)) package))))
           (interned (name)
             (values (intern (string name) package))))
      (dolist (nickname (items :nicknames))
        (unless (eq (find-package nickname) package)
          (rename-package package package (cons nickname (package-nicknames package)))))
      (shadow (items :shadow) package)
      (import-by :shadowing-import-from #'shadowing-import)
      (use-package (items :use) package)
      (import-by :import-from #'import)
      (mapc #'interned (items :intern))
      (export (mapcar #'interned (items :export)) package)
      (dolist (text (items :documentation) package)
        (%document package t text)))))

(defun %check-package-options (options)
  "Checks that no name is given two meanings, and that no option is unknown or wrongly repeated."
  (let ((meanings (make-hash-table :test 'equal)))
    (do ((rest options (cdr rest))) ((null rest) options)
      (let* ((option (car rest)) (key (and (consp option) (car option))))
        (case key
          ((:size :documentation)
           (when (assoc key (cdr rest))
             (%syntax-error "DEFPACKAGE takes only one ~s option" key)))
          ((:shadow :intern :export) (%claim-names (cdr option) key meanings))
          ((:import-from :shadowing-import-from) (%claim-names (cddr option) key meanings))
          ((:nicknames :use))
          (t (%syntax-error "unknown DEFPACKAGE option ~s" option)))))))

(defun %claim-names (names key meanings)
  (dolist (name names)
    (dolist (other (gethash (string name) meanings))
      (unless (or (eq other key) (if (eq key :export) (not (eq other :intern))
                                     (and (eq other :export) (not (eq key :intern)))))
        (%syntax-error "DEFPACKAGE has the name ~a under both ~s and ~s" name other key)))
    (push key (gethash (string name) meanings))))

(defmacro defpackage (name &rest options)
  "Makes a package, or adds to the one with that name."
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     (%define-package ',name ',(%check-package-options options))))

(defun %symbols-with-status (package status)
  (if (eq status :inherited)
      (remove-if-not (lambda (symbol) (eq (nth-value 1 (find-symbol (symbol-name symbol) package)) status))
                     (mapcan (lambda (used) (%present-symbols used t)) (package-use-list package)))
      (%present-symbols package (eq status :external))))

(defun %symbols (package &rest statuses)
  (mapcan (lambda (status) (%symbols-with-status package status)) statuses))

(defmacro do-symbols ((variable &optional (package '*package*) result) &body body)
  "Runs the body for each symbol that is accessible in a package."
  `(dolist (,variable (%symbols ,package :internal :external :inherited) ,result) ,@body))

(defmacro do-external-symbols ((variable &optional (package '*package*) result) &body body)
  "Runs the body for each external symbol of a package."
  `(dolist (,variable (%symbols ,package :external) ,result) ,@body))

(defmacro do-all-symbols ((variable &optional result) &body body)
  "Runs the body for each symbol that is present in any package."
  `(dolist (,variable (mapcan (lambda (package) (%symbols package :internal :external)) (list-all-packages))
            ,result)
     ,@body))

(defun %package-entries (packages statuses)
  (let ((entries nil))
    (dolist (package (if (listp packages) packages (list packages)) (nreverse entries))
      (dolist (status statuses)
        (dolist (symbol (%symbols-with-status package status))
          (push (list t symbol status (%package package)) entries))))))

(defmacro with-package-iterator ((name packages &rest statuses) &body body)
  "Defines a local macro that gives true, a symbol, its status and its package, and at last NIL."
  (when (or (null statuses) (set-difference statuses '(:internal :external :inherited)))
    (%syntax-error "expected some of :INTERNAL, :EXTERNAL and :INHERITED, but found ~s" statuses))
  (%with-temporaries (entries)
    `(let ((,entries (%package-entries ,packages ',statuses)))
       (macrolet ((,name () '(values-list (or (pop ,entries) '(nil)))))
         ,@body))))

(defun find-all-symbols (name)
  "Gives a list of the symbols with a name in any package."
  (let ((symbols nil))
    (dolist (package (list-all-packages) symbols)
      (multiple-value-bind (symbol status) (find-symbol (string name) package)
        (when status
          (pushnew symbol symbols))))))

(defun copy-symbol (symbol &optional with-contents)
  "Makes a symbol with the same name, and perhaps the same value, function and properties."
  (let ((copy (make-symbol (symbol-name symbol))))
    (when with-contents
      (when (boundp symbol) (set copy (symbol-value symbol)))
      (when (fboundp symbol) (setf (symbol-function copy) (symbol-function symbol)))
      (setf (symbol-plist copy) (copy-list (symbol-plist symbol))))
    copy))
