# A team's break-glass key, on a host that has the package. A second run changes nothing.
# Keep these in Ansible Vault: ntfy_token, root_key, holder_password, owner_password, and
# approvers, a list of {name, password, totp_secret}.
- name: Set up a break-glass key
  hosts: keyserver
  become: true
  gather_facts: false
  vars:
    public_url: https://keys.example.org
    ntfy_url: https://ntfy.example.org
    ntfy: --type ntfy --set url={{ ntfy_url }} --secret token
  tasks:
    - name: Config, and the team's alerts
      ansible.builtin.command:
        cmd: emergency-access init --ensure --json --public-url {{ public_url }} --name team {{ ntfy }} --set topic=team
        stdin: "{{ ntfy_token }}"
      <<: &edit
        register: result
        changed_when: (result.stdout | from_json).changed | default(false)
        no_log: true

    - name: The approvers' backends
      ansible.builtin.command:
        cmd: emergency-access backend add {{ item.name }} --ensure --json {{ ntfy }} --set topic={{ item.name }}
        stdin: "{{ ntfy_token }}"
      loop: "{{ approvers }}"
      <<: *edit

    - name: The key and its rules
      ansible.builtin.command:
        cmd: >-
          emergency-access key add root --ensure --json --stdin --backends team
          --unlock approvals=2,within=1h --unlock wait=48h --open-for 4h
          {% for one in approvers %} --approver {{ one.name }}={{ one.name }} {% endfor %}
        stdin: "{{ root_key }}"
        stdin_add_newline: false
      <<: *edit

    - name: Reasons and rejections
      ansible.builtin.command:
        cmd: >-
          emergency-access key set root --json require_reason=true
          {% for one in approvers %} approvers.{{ one.name }}.can_reject=true {% endfor %}
      <<: *edit

    - name: The holder's and the owner's passwords
      ansible.builtin.command:
        cmd: emergency-access passwd {{ item.key }} --json --stdin
        stdin: "{{ item.value }}"
      with_dict: { root: "{{ holder_password }}", owner: "{{ owner_password }}" }
      <<: *edit

    - name: The approvers' passwords
      ansible.builtin.command:
        cmd: emergency-access passwd root --approver {{ item.name }} --json --stdin
        stdin: "{{ item.password }}"
      loop: "{{ approvers }}"
      <<: *edit

    - name: The approvers' one-time codes
      ansible.builtin.command:
        cmd: emergency-access totp add root --approver {{ item.name }} --json --secret-file -
        stdin: "{{ item.totp_secret }}"
      loop: "{{ approvers }}"
      <<: *edit

    - name: The daemon
      ansible.builtin.service: { name: emergency-access, state: started, enabled: true }
      tags: service
