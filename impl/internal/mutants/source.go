package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// ownPackage is left out of the search, since its tables hold every text that is searched for.
const ownPackage = "mutants"

// source is a module's files, by absolute path.
type source struct {
	root        string
	code, tests map[string]string
}

// readSource reads the module that dir is in.
func readSource(ctx context.Context, dir string) (source, error) {
	list := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}")
	list.Dir = dir
	root, err := list.Output()
	if err != nil {
		return source{}, fmt.Errorf("finding the module: %w", err)
	}
	s := source{root: strings.TrimSpace(string(root)), code: map[string]string{}, tests: map[string]string{}}
	return s, filepath.WalkDir(s.root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == s.root {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && (name[0] == '.' || name == "testdata" || name == ownPackage) {
			return fs.SkipDir
		}
		if entry.IsDir() || !slices.Contains([]string{".go", ".html", ".sql"}, filepath.Ext(name)) {
			return nil
		}
		return s.add(path)
	})
}

func (s source) add(path string) error {
	text, err := os.ReadFile(path)
	if strings.HasSuffix(path, "_test.go") {
		s.tests[path] = string(text)
	} else {
		s.code[path] = string(text)
	}
	return err
}

// mutation is a mutant's place in the source.
type mutation struct {
	// file is the one to replace with text.
	file, text string
	// testDir is the package of the mutant's test.
	testDir string
}

func (s source) locate(m Mutant) (mutation, error) {
	if m.Old == "" || m.Old == m.New {
		return mutation{}, fmt.Errorf("%q changes nothing", m.Name)
	}
	file, err := findOnce(s.code, m.Old)
	if err != nil {
		return mutation{}, err
	}
	function, _, _ := strings.Cut(m.Test, "/")
	testFile, err := findOnce(s.tests, "\nfunc "+function+"(")
	return mutation{file, strings.Replace(s.code[file], m.Old, m.New, 1), filepath.Dir(testFile)}, err
}

func findOnce(files map[string]string, wanted string) (string, error) {
	var found []string
	for path, text := range files {
		found = append(found, slices.Repeat([]string{path}, strings.Count(text, wanted))...)
	}
	if len(found) != 1 {
		slices.Sort(found)
		return "", fmt.Errorf("%q must occur once, but occurs %d times %v", wanted, len(found), found)
	}
	return found[0], nil
}
