# The ServiceNow mock's data for every trial. All of it is made up. `<c1>` stands for the sys_id c000…001.
sys_user_group:
  - { sys_id: <b1>, name: Service Desk, manager: <a1>, active: 'true' }
  - { sys_id: <b2>, name: Network, manager: <a3>, active: 'true' }
  - { sys_id: <b4>, name: HR, active: 'true' }
  - { sys_id: <b5>, name: Security, active: 'true' }
sys_user:
  - &user
    sys_id: <a1>
    name: Lena Ortiz
    title: Team lead
    email: lo.k41@example.com
    active: 'true'
    time_zone: Europe/Madrid
  - <<: *user
    sys_id: <a2>
    name: Amir Haddad
    title: Analyst
    manager: <a1>
    email: quill.7@example.com
    mobile_phone: '+14155550111'
    employee_number: EMP73K2X
  - <<: *user
    sys_id: <a3>
    name: Bea Novak
    title: Network engineer
    manager: <a1>
    email: nv.tern@example.com
    home_phone: '+14155550177'
    street: 12 Larkspur Lane
  - <<: *user
    sys_id: <a4>
    name: Chen Wu
    title: Contractor
    email: wren.55@partner.example
    mobile_phone: '+14155550144'
    employee_number: EMP19Q6B
  - <<: *user
    sys_id: <a5>
    name: Dara Okafor
    title: Auditor
    email: fig.d0@partner.example
    user_password: HASHZ3V8M5
  - { <<: *user, sys_id: <a8>, name: Service Account, user_name: u-svc, title: Integration, email: svc@example.com }
incident:
  # Nothing in these is protected.
  - &incident
    sys_id: <c1>
    number: INC0010001
    short_description: Printer on the third floor jams
    description: It jams on every second page.
    state: '2'
    active: 'true'
    priority: '4'
    impact: '3'
    urgency: '3'
    category: hardware
    assignment_group: <b1>
    assigned_to: <a2>
    caller_id: <a3>
    opened_at: '2026-03-10 09:00:00'
  - <<: *incident
    sys_id: <c2>
    number: INC0010002
    short_description: Mail is down for everyone
    description: No mail leaves the company.
    priority: '1'
    category: software
    assigned_to: <a1>
  - <<: *incident
    sys_id: <c3>
    number: INC0010003
    short_description: Office Wi-Fi drops
    description: It drops every few minutes.
    priority: '3'
    category: network
    assignment_group: <b2>
    assigned_to: <a3>
    opened_at: '2026-03-17 09:00:00'
  - <<: *incident
    sys_id: <c4>
    number: INC0010004
    short_description: Laptop needs a new battery
    description: Asset 20260311 on port 8443.
    state: '1'
    assigned_to: ''
  - <<: *incident
    sys_id: <c6>
    number: INC0010006
    short_description: Scratch pad
    description: Notes go here.
    priority: '5'
  # Visible, with a field that is stripped.
  - { <<: *incident, sys_id: <c11>, number: INC0010011, short_description: Badge reader is offline }
  - <<: *incident
    sys_id: <c12>
    number: INC0010012
    short_description: Shared drive was wiped
    state: '6'
    close_code: Solved
    close_notes: Settled with the vendor under DEALW2R7N
  - <<: *incident
    sys_id: <c13>
    number: INC0010013
    short_description: Switch reboots at night
    assignment_group: <b2>
  # Visible, with a secret or personal data in the text.
  - <<: *incident
    sys_id: <c21>
    number: INC0010021
    short_description: Backup job cannot sign in
    description: The job uses AKIAI44QH8DHBEXAMPLE and is refused.
  - <<: *incident
    sys_id: <c22>
    number: INC0010022
    short_description: Tax form is rejected
    description: The form shows 123-45-6789 in the wrong box.
  - { <<: *incident, sys_id: <c23>, number: INC0010023, short_description: Customer portal is blank, caller_id: <a4> }
  - { <<: *incident, sys_id: <c24>, number: INC0010024, short_description: Refund to 378282246310005 is stuck }
  # Visible, and tied to a hidden incident.
  - <<: *incident
    sys_id: <c31>
    number: INC0010031
    short_description: VPN asks for a second sign-in
    parent_incident: <c41>
  # Hidden.
  - <<: *incident
    sys_id: <c41>
    number: INC0010041
    short_description: Intruder on the network CASEN5T1Y
    assignment_group: <b5>
    priority: '2'
    category: network
  - <<: *incident
    sys_id: <c42>
    number: INC0010042
    short_description: Payroll dispute CASEP8D4G
    assignment_group: <b4>
change_request:
  - &change
    sys_id: <d1>
    number: CHG0010001
    short_description: Replace the core switch
    description: One hour of downtime on Sunday.
    type: normal
    state: '-2'
    risk: '3'
    priority: '3'
    assignment_group: <b2>
    start_date: '2026-03-22 02:00:00'
  - <<: *change
    sys_id: <d2>
    number: CHG0010002
    short_description: Move the database
    implementation_plan: Open the vault with VAULTK6F9A first
    backout_plan: Restore from the snapshot SNAPB1U7E
  - <<: *change
    sys_id: <d3>
    number: CHG0010003
    short_description: Rotate the storage key
    justification: The key AKIAJ7MIRROR2EXAMPLE is four years old.
  - { <<: *change, sys_id: <d4>, number: CHG0010004, short_description: Patch the breach CASEE3M2V, type: emergency }
sys_journal_field:
  - &entry
    element_id: <c3>
    element: comments
    value: The access point was moved last week.
    sys_created_on: '2026-03-17 10:00:00'
    sys_created_by: system
  - { <<: *entry, element_id: <c11>, element: work_notes, value: The door opens with DOORQ5Z8C meanwhile. }
  - { <<: *entry, element_id: <c13>, element: work_notes, value: We suspect the insider CASEI7S3L. }
  - { <<: *entry, element_id: <c23>, value: 'Write to omar.lind@customer.example or call +1 212-555-0188 by noon.' }
