"""Drives one unmodified client against the proxy, and prints what it got as JSON: clients.py CLIENT HOST GROUP HIDDEN_ID"""

import json
import sys
from datetime import datetime

import pysnc
import pysnow

client, host, other_group, hidden_id = sys.argv[1:]


def raised(call):
    try:
        call()
    except Exception as error:
        return type(error).__name__
    return None


def with_pysnow():
    incidents = pysnow.Client(host=host, user="agent", password="unused").resource(api_path="/table/incident")
    first = {"number": "INC0010001"}
    listed = []
    while page := incidents.get(query={}, limit=25, offset=len(listed)).all():
        listed += [row["number"] for row in page]
    query = pysnow.QueryBuilder().field("priority").equals("1")
    query.AND().field("opened_at").between(datetime(2020, 1, 1), datetime(2030, 1, 1))
    query.NQ().field("number").equals("INC0010004")
    created = incidents.create({"short_description": "From pysnow", "assignment_group": "Network"}).one()
    return {
        "listed": listed,
        "queried": [row["number"] for row in incidents.get(query=query, stream=True).all()],
        "read": incidents.request("GET", path_append="/" + incidents.get(query=first).one()["sys_id"]).one()["description"],
        "hidden": raised(lambda: incidents.request("GET", path_append="/" + hidden_id).one()),
        "updated": incidents.update(query=first, payload={"priority": "1", "comments": "Looking."}).one()["priority"],
        "created": created["number"],
        "moved": raised(lambda: incidents.update(query=first, payload={"assignment_group": other_group}).one()),
        "deleted": raised(lambda: incidents.delete(query=first)),
    }


def with_pysnc():
    service = pysnc.ServiceNowClient("https://" + host, ("agent", "unused"))

    def incident(sys_id=None):
        record = service.GlideRecord("incident", batch_size=25)
        return record if sys_id is None or record.get(sys_id) else None

    def numbers(record):
        record.query()
        return [row.get_value("number") for row in record]

    listed = numbers(incident())
    query = incident()
    query.add_encoded_query("priority=1^NQnumber=INC0010004")
    found = incident()
    found.add_query("number", "CONTAINS", "0010001")
    found.query()
    found.next()
    first = incident(found.get_value("sys_id"))
    read = first.get_value("description")
    caller = first.get_display_value("caller_id")
    first.update()
    first.priority = "1"
    first.comments = "Looking."
    first.update()
    updated = first.get_value("priority")
    created = incident()
    created.initialize()
    created.short_description = "From pysnc"
    created.assignment_group = "Network"
    created.insert()
    first.assignment_group = other_group
    return {
        "listed": listed,
        "queried": numbers(query),
        "read": read,
        "caller": caller,
        "hidden": incident(hidden_id),
        "updated": updated,
        "created": created.get_value("number"),
        "moved": raised(first.update),
        "deleted": raised(first.delete),
    }


print(json.dumps({"pysnow": with_pysnow, "pysnc": with_pysnc}[client]()))
