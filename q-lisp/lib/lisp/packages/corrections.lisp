;;; The operations on packages whose errors can be corrected.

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
