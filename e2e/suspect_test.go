//go:build linux

package e2e

import (
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// Only the second protein has a peptide to score, and each worker is killed once its scorer has that.
func TestADigestNamesTheProteinOnWhichWorkersDie(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for name, destination := range map[string]string{"file": "-o out.tsv", "parts": "--parts out"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.write("in.fasta", ">before\nMK\n>fatal\nPEPTIDEK\n>after\nGR\n")
			_, url := u.serve("127.0.0.1:0")
			common, marker := " --nats "+url+" --plugin "+u.faulty(), u.abs("scoring")
			job := u.command("pepfleet", strings.Fields("digest in.fasta --min-length 5 --worker-wait 0 --score faulty "+
				"--plugin-option faulty.fault=hang --plugin-option faulty.marker="+marker+common+" "+destination)...)
			ended := make(chan struct{}, 1)
			go func() {
				u.fails(job, "protein fatal (line 3)")
				ended <- struct{}{}
			}()
			for len(ended) == 0 {
				worker, _ := u.background("worker --storage ."+common, "worker ready")
				u.eventually("the scorer is called, or the job ends", func() bool { return len(ended) > 0 || os.Remove(marker) == nil })
				u.signal(worker, syscall.SIGKILL)
			}
		})
	}
}

func TestAnIndexAndAComparisonNameTheProteinOnWhichWorkersDie(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for command, place := range map[string]string{"index build": "protein culprit (line 3)", "compare": "protein culprit"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.write("in.fasta", ">before\nMK\n>culprit\n"+deadly+"\n>after\nGR\n")
			_, url := u.serve("127.0.0.1:0")
			common := " --nats " + url + " --plugin " + u.faulty()
			var supervisor sync.WaitGroup
			t.Cleanup(supervisor.Wait)
			supervisor.Go(func() {
				for n := 0; n < 10 && t.Context().Err() == nil; n++ {
					_ = u.command("pepfleet", strings.Fields("worker --storage ."+common)...).Run()
				}
			})
			u.refuses(command+" in.fasta -e faulty --plugin-option faulty.fault=deadly --worker-wait 1m -o out"+common,
				"the last at "+place)
		})
	}
}
